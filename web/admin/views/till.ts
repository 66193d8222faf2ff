/** The cashier's page: its sections, and the buttons that switch between them. */

import { button } from "../../shared/actions.js";
import { type Child, element, fill } from "../../shared/dom.js";
import { hint } from "../forms.js";
import { load } from "../loading.js";
import { closeSection } from "../till/day-close.js";
import { historySection } from "../till/history.js";
import { moreSection } from "../till/more.js";
import { productEditor } from "../till/product-editor.js";
import { Products } from "../till/products.js";
import { readerLine } from "../till/reader-line.js";
import { sellSection } from "../till/sell.js";
import { topUpSection } from "../till/top-up.js";
import type { Unit } from "../unit.js";

const TABS = ["Sell", "Top up", "Payments", "Close", "More"] as const;

type Section = (typeof TABS)[number] | "Products";

export async function tillView(unit: Unit, owner: Element): Promise<Child[]> {
  if (!unit.status.till) return [hint("This unit is a door. An admin can make it a till under Settings.")];
  const products = new Products();
  await products.follow(unit, owner);
  const body = element("div");
  const tabs = TABS.map((name) => button(name, () => show(name)));
  tabs[TABS.indexOf("Top up")].dataset.kind = "topup";
  const sections: Record<Section, (section: Element) => Child[] | Promise<Child[]>> = {
    Sell: (section) => sellSection(section, products),
    // Back to selling at once, so that the next amount is not a top-up by mistake.
    "Top up": (section) => topUpSection(section, () => show("Sell")),
    Payments: (section) => historySection(unit, section),
    Close: (section) => closeSection(unit, section),
    More: (section) => moreSection(unit, section, () => show("Products")),
    Products: () => productEditor(() => show("Sell")),
  };

  function show(name: Section): void {
    const section = element("div", "stack");
    const pressed = name === "Products" ? "More" : name;
    tabs.forEach((tab, index) => tab.setAttribute("aria-pressed", String(TABS[index] === pressed)));
    fill(body, section);
    scrollTo(0, 0);
    void load(section, () => sections[name](section));
  }

  show("Sell");
  const switches = element("div", { className: "sections", role: "group", "aria-label": "Till" }, ...tabs);
  return [element("div", "till", switches, readerLine(unit, owner), body)];
}
