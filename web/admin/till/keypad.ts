import { button } from "../../shared/actions.js";
import { element } from "../../shared/dom.js";
import { MAX_TYPED } from "../../shared/money.js";

const KEYS = [..."123456789", "00", "0"];

/**
 * Digits come in from the right, as at a card terminal. A keyboard types too, for as long as `owner` is on the
 * page, and Enter calls `submit`.
 */
export function keypad(
  owner: Element,
  read: () => number,
  write: (amount: number) => void,
  submit: () => unknown,
): HTMLElement {
  function type(digits: string): void {
    const typed = Number(`${read()}${digits}`);
    if (typed <= MAX_TYPED) write(typed);
  }
  const erase = (): void => write(Math.floor(read() / 10));

  document.onkeydown = (event) => {
    const { key, target, ctrlKey, metaKey, altKey } = event;
    if (!owner.isConnected || ctrlKey || metaKey || altKey || document.querySelector("dialog")) return;
    if (/^\d$/.test(key)) type(key);
    else if (key === "Backspace") erase();
    else if (key === "Escape") write(0);
    else if (key === "Enter" && !(target as Element).matches("button, a")) submit();
    else return;
    // So that Enter submits, and does not press whichever button was used last.
    document.querySelector("h1")?.focus({ preventScroll: true });
    event.preventDefault();
  };

  const digits = KEYS.map((key) => button(key, () => type(key)));
  return element("div", "keypad", ...digits, button("⌫", erase, "", "Delete a digit"));
}
