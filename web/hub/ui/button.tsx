import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { toast } from "./overlays.js";

export interface ButtonProps {
  onClick(): unknown;
  kind?: "primary" | "danger";
  disabled?: boolean;
  /** For a screen reader, where the text alone does not say enough. */
  "aria-label"?: string;
  children: ComponentChildren;
}

/** Takes no second press while its work goes on, and shows what that throws. */
export function Button({ onClick, kind, disabled, ...others }: ButtonProps): VNode {
  const [isBusy, setBusy] = useState(false);
  async function press(): Promise<void> {
    setBusy(true);
    try {
      await onClick();
    } catch (error) {
      toast((error as Error).message, "bad");
    } finally {
      setBusy(false);
    }
  }
  return (
    <button
      type="button"
      class={kind}
      disabled={disabled}
      aria-disabled={isBusy}
      onClick={isBusy ? undefined : press}
      {...others}
    />
  );
}
