import { button, errorText, notify } from "../../shared/actions.js";
import { type Child, element } from "../../shared/dom.js";
import { money, parseMoney } from "../../shared/money.js";
import { call, isRefusal } from "../api.js";
import { form, hint, panel } from "../forms.js";
import type { Product } from "../types.js";
import { fetchProducts } from "./products.js";

function productRow(product?: Product): HTMLElement {
  const made: HTMLElement = element(
    "li",
    "",
    element("input", { value: product?.name, placeholder: "Name", "aria-label": "Name" }),
    element("input", {
      value: product && money(product.price),
      placeholder: money(0),
      inputMode: "decimal",
      "aria-label": "Price",
    }),
    // The row above is the one that moves, so that the pressed button keeps the focus.
    button("↑", () => made.previousSibling && made.after(made.previousSibling), "", "Move up"),
    button("✕", () => made.remove(), "danger", "Remove"),
  );
  return made;
}

/** An empty row is no product. */
function productIn(row: Element): Product[] {
  const [nameField, priceField] = row.querySelectorAll("input");
  const [name, price] = [nameField.value.trim(), parseMoney(priceField.value)];
  if (name && price) return [{ name, price }];
  if (!name && !priceField.value) return [];
  (name ? priceField : nameField).focus();
  throw new Error(name ? `"${name}" needs a price, written like ${money(350)}` : "each price needs a name");
}

export async function productEditor(onSaved: () => void): Promise<Child[]> {
  let damage: string | undefined;
  const products = await fetchProducts().catch((error) => {
    if (!isRefusal(error, "damaged")) throw error;
    damage = errorText(error);
    return [];
  });
  const list = element("ol", "product-rows", ...products.map(productRow), productRow());
  function add(): void {
    list.appendChild(productRow()).querySelector("input")?.focus();
  }
  async function save(): Promise<void> {
    await call("PUT", "till/products", { products: [...list.children].flatMap(productIn) });
    notify("Products saved");
    onSaved();
  }
  return [
    panel(
      "Products",
      damage && element("p", "error", damage),
      hint("Every phone shows them in this order. Put the best sellers first."),
      form([list], "Save products", save, button("Add a product", add)),
    ),
  ];
}
