/** Which unit this is, in the page's header and the tab's title. */

import { byId, setText } from "../shared/dom.js";

let name = "";
let kind = "";
let view = "";

export const unitName = (): string => name;

function show(): void {
  const label = name || [kind, location.host].filter(Boolean).join(" at ");
  setText(byId("unit"), label);
  document.title = [label, view, "Wicket"].filter(Boolean).join(" · ");
}

/** Without an answer the address stands in for the name, and the next request reports the fault. */
export async function loadUnitName(): Promise<void> {
  show();
  const reply = await fetch("name")
    .then((it) => it.json())
    .catch(() => undefined);
  name = reply?.name ?? name;
  show();
}

/** `mode` is known only after sign-in. */
export function showPlace(shownView: string, mode?: "door" | "till"): void {
  view = shownView;
  kind = mode ? { door: "Door", till: "Till" }[mode] : "";
  show();
}
