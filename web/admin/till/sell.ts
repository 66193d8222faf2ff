/** The products or the keypad, above the basket. */

import { button, errorText } from "../../shared/actions.js";
import { type Child, element, redrawing, row, setText } from "../../shared/dom.js";
import { money } from "../../shared/money.js";
import { pay } from "../payment-screen.js";
import type { Product } from "../types.js";
import { type Line, basket } from "./basket.js";
import { keypad } from "./keypad.js";
import type { Products } from "./products.js";

function tile(product: Product): HTMLElement {
  const { name, price } = product;
  const made = button("", () => basket.add(product, 1), "", `${name} ${money(price)}`);
  made.append(element("span", "", name), element("small", "", money(price)));
  return made;
}

function chip(text: string, remove: () => void, label: string): HTMLElement {
  const made = button("", remove, "", label);
  made.append(element("span", "", text), element("b", "", "−"));
  return made;
}

export function sellSection(owner: Element, products: Products): Child[] {
  let typing = false;
  function showKeypad(shown: boolean): void {
    typing = shown;
    update();
  }
  function type(amount: number): void {
    typing = true;
    basket.type(amount);
  }
  function charge(): void {
    if (basket.total === 0) return;
    pay({ kind: "sale", amount: basket.total, lines: basket.lines });
    showKeypad(false);
  }
  const error = element("p", { className: "error", role: "alert" });
  const grid = element("div", { className: "products", role: "group", "aria-label": "Products" });
  const typed = element("output", { className: "amount grow", "aria-label": "Amount" });
  const back = button("Products", () => showKeypad(false));
  const keys = keypad(owner, () => basket.typed, type, charge);
  const pad = element("section", { className: "panel", "aria-label": "Keypad" }, row(back, typed), keys);
  const chips = element("div", "chips");
  const total = element("output", { className: "total", "aria-label": "Total" });
  const clear = button("Clear", () => basket.clear());
  const chargeButton = button("Charge", charge, "primary");

  const drawGrid = redrawing<Product[]>(grid, (all) => [
    button("Other amount", () => showKeypad(true), "other"),
    ...all.map(tile),
  ]);
  const drawChips = redrawing<[Line[], number]>(chips, ([lines, amount]) => [
    ...lines.map((it) => chip(`${it.count} × ${it.name}`, () => basket.add(it, -1), `One ${it.name} less`)),
    amount > 0 && chip(`Other ${money(amount)}`, () => basket.type(0), "Remove the other amount"),
  ]);

  function update(): void {
    const { all } = products;
    setText(error, products.error ? `The products could not be read. ${errorText(products.error)}` : "");
    drawGrid(all);
    // The tiles stay in place: one that is replaced under a finger loses its touch.
    all.forEach((it, index) =>
      grid.children[index + 1].setAttribute("data-count", String(basket.lineOf(it)?.count ?? 0)),
    );
    back.hidden = all.length === 0;
    grid.hidden = typing || back.hidden;
    pad.hidden = !grid.hidden;
    drawChips([basket.lines, back.hidden && basket.lines.length === 0 ? 0 : basket.typed]);
    setText(typed, money(basket.typed));
    setText(total, money(basket.total));
    clear.disabled = chargeButton.disabled = basket.total === 0;
  }
  basket.onChange = products.onChange = update;
  update();
  const foot = element(
    "section",
    { className: "basket", "aria-label": "Basket" },
    chips,
    element("div", "pay", clear, total, chargeButton),
  );
  return [error, grid, pad, foot];
}
