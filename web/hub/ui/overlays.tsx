/** Questions and short messages, which any code can bring up without rendering them itself. */

import type { ComponentChildren, VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { SIGNED_OUT } from "../api.js";
import { Dialog } from "./dialog.js";
import { Notice, type Tone } from "./layout.js";

interface Question {
  title: string;
  text?: ComponentChildren;
  /** The label of the button that says yes. */
  action: string;
  danger?: boolean;
}

type Asked = Question & { answer(yes: boolean): void };

interface Message {
  text: string;
  tone: Tone;
}

const SHOWN_MS = { bad: 15_000, other: 5000 };

let ask: (question?: Asked) => void;
let show: (message: Message) => void;

export function confirm(question: Question): Promise<boolean> {
  return new Promise<boolean>((answer) => ask({ ...question, answer })).finally(() => ask(undefined));
}

export function toast(text: string, tone: Tone = "good"): void {
  show({ text, tone });
}

export function Overlays(): VNode {
  const [question, setQuestion] = useState<Asked | undefined>(undefined);
  const [message, setMessage] = useState<Message | undefined>(undefined);
  [ask, show] = [setQuestion, setMessage];
  return (
    <>
      {question && <Confirmation {...question} />}
      {message && <Toast message={message} onEnd={() => setMessage(undefined)} />}
    </>
  );
}

function Confirmation({ title, text, action, danger, answer }: Asked): VNode {
  // The view that asked is gone after the browser's Back, and when the session ends.
  useLayoutEffect(() => {
    const withdraw = (): void => answer(false);
    for (const event of ["popstate", SIGNED_OUT]) addEventListener(event, withdraw);
    return () => ["popstate", SIGNED_OUT].forEach((event) => removeEventListener(event, withdraw));
  }, [answer]);
  return (
    <Dialog title={title} onClose={() => answer(false)}>
      <div>{text}</div>
      <div class="row">
        <button type="button" class={danger ? "primary danger" : "primary"} onClick={() => answer(true)}>
          {action}
        </button>
        <button type="button" autofocus={danger} onClick={() => answer(false)}>
          Cancel
        </button>
      </div>
    </Dialog>
  );
}

function Toast({ message, onEnd }: { message: Message; onEnd(): void }): VNode {
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    // Only a popover can stand above an open dialog, and only if it is shown later.
    for (const isShown of [false, true]) element.current?.togglePopover?.(isShown);
    const timer = setTimeout(onEnd, message.tone === "bad" ? SHOWN_MS.bad : SHOWN_MS.other);
    return () => clearTimeout(timer);
  }, [message]);
  return (
    <div ref={element} class="toast" popover="manual">
      <Notice tone={message.tone}>{message.text}</Notice>
    </div>
  );
}
