import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { Button, type ButtonProps } from "./button.js";
import { Dialog } from "./dialog.js";

interface Props extends Omit<ButtonProps, "onClick" | "children"> {
  label: string;
  /** The dialog's title, if it is not the label. */
  title?: string;
  children(close: () => void): ComponentChildren;
}

export function DialogButton({ label, title = label, children, ...button }: Props): VNode {
  const [isOpen, setOpen] = useState(false);
  const close = (): void => setOpen(false);
  return (
    <>
      <Button {...button} onClick={() => setOpen(true)}>
        {label}
      </Button>
      {isOpen && (
        <Dialog title={title} onClose={close}>
          {children(close)}
        </Dialog>
      )}
    </>
  );
}
