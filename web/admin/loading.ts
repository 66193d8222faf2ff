import { button, errorText } from "../shared/actions.js";
import { type Child, element, fill } from "../shared/dom.js";

export function failure(error: unknown, retry: () => unknown): Child[] {
  return [
    element("p", { className: "error", role: "alert" }, errorText(error)),
    element("p", "", button("Try again", retry)),
  ];
}

/** Fills `owner` with what `draw` gives, or with why it failed. */
export async function load(owner: Element, draw: () => Child[] | Promise<Child[]>): Promise<void> {
  fill(owner, element("p", "soft", "Loading…"));
  try {
    fill(owner, ...(await draw()));
  } catch (error) {
    fill(owner, ...failure(error, () => load(owner, draw)));
  }
}
