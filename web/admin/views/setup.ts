/** What is left to do after the first password. */

import { type Child, element } from "../../shared/dom.js";
import type { Unit } from "../unit.js";
import { clockPanel } from "./clock.js";
import { namePanel } from "./name.js";
import { networkPanel } from "./network.js";

export async function setupView(unit: Unit, owner: Element): Promise<Child[]> {
  return [
    element(
      "p",
      "",
      "The password is set. Three things remain, and all can be changed later under Settings.",
    ),
    await namePanel(),
    await clockPanel(unit, owner),
    await networkPanel(unit, owner),
    element("p", "", element("a", { href: "#cards" }, "Go on to add the first card")),
  ];
}
