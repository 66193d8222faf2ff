/** Buttons that do something, and the line that tells how it went. */

import { messageOf } from "../../src/check.js";
import { byId, element, fill } from "./dom.js";

const NOTICE_MS = 3000;
const ERROR_MS = 8000;

let noticeTimer: ReturnType<typeof setTimeout> | undefined;

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function errorText(error: unknown): string {
  return sentence(messageOf(error));
}

export function notify(text: string, failed = false): void {
  fill(byId("notice"), element("p", failed ? "bad" : "", text));
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => fill(byId("notice")), failed ? ERROR_MS : NOTICE_MS);
}

export function report(error: unknown): void {
  notify(errorText(error), true);
}

/** Ignores a second press while the first is at work. `disabled` would take the keyboard's focus away. */
export async function whileBusy(control: Element, work: () => unknown, onError = report): Promise<void> {
  if (control.hasAttribute("aria-busy")) return;
  control.setAttribute("aria-busy", "true");
  try {
    await work();
  } catch (error) {
    onError(error);
  } finally {
    control.removeAttribute("aria-busy");
  }
}

export function button(text: string, work: () => unknown, className = "", label?: string): HTMLButtonElement {
  const made = element("button", { type: "button", className }, text);
  if (label) made.setAttribute("aria-label", label);
  made.onclick = () => whileBusy(made, work);
  return made;
}
