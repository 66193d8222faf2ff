/**
 * The products that every cashier's page shows. They are in the `state` store, which an image leaves alone,
 * as one text with a line for each: as objects they would take more slots than XS has free.
 */

import { checkInteger } from "../check.js";
import type { Storage } from "../core/storage.js";
import { MAX_MONEY } from "../credential/purse.js";
import { encodeUtf8 } from "../utf8.js";
import { checkArguments, checkFields } from "./arguments.js";
import { ITEMS_PER_SLICE } from "./operation.js";

const DOCUMENT = "products";

export const MAX_PRODUCTS = 60;
export const MAX_PRODUCT_NAME = 30;
/** Leaves the smallest `state` store room for the largest checkpoint and for every other document. */
export const MAX_PRODUCT_BYTES = 2048;
export const PRODUCT_FIELDS: readonly string[] = Object.freeze(["name", "price"]);

function checkName(name: unknown): string {
  const characters = typeof name === "string" && name.length <= 2 * MAX_PRODUCT_NAME ? [...name] : [];
  const fits = characters.length > 0 && characters.length <= MAX_PRODUCT_NAME;
  if (fits && (name as string).trim() === name && !characters.some((it) => it < " ")) return name as string;
  const given = typeof name === "string" ? `, not "${name.slice(0, 40)}"` : "";
  throw new RangeError(
    `a product's name is one line of 1 to ${MAX_PRODUCT_NAME} characters with no space at either end${given}`,
  );
}

/** A new list, checked a product at a time as its body arrives. */
export class IncomingProducts {
  count = 0;
  #lines = "";
  #bytes = 0;

  add(json: unknown): void {
    const product = checkArguments(json);
    checkFields(product, PRODUCT_FIELDS);
    const name = checkName(product.name);
    const line = `${checkInteger(`the price of "${name}", in minor units,`, product.price, 1, MAX_MONEY)} ${name}\n`;
    if (++this.count > MAX_PRODUCTS) throw new RangeError(`a till holds at most ${MAX_PRODUCTS} products`);
    this.#bytes += encodeUtf8(JSON.stringify(line).slice(1, -1)).length;
    if (this.#bytes > MAX_PRODUCT_BYTES) {
      throw new RangeError(
        `only the first ${this.count - 1} products fit in the till's ${MAX_PRODUCT_BYTES} bytes: shorten some names, or remove some products`,
      );
    }
    this.#lines += line;
  }

  store({ state }: Storage): void {
    if (this.count > 0) state.write(DOCUMENT, this.#lines);
    else state.remove(DOCUMENT);
  }
}

/** Empty if there are none. Throws a StoreError if they are damaged. */
export function readProductLines({ state }: Storage): string {
  const lines = state.read(DOCUMENT);
  return typeof lines === "string" ? lines : "";
}

/** The member `products` between `before` and `after`, a few products at a time. */
export function* productsAsText(lines: string, before: string, after: string): Generator<string> {
  let text = `${before}"products":[`;
  for (let at = 0, count = 1, end; (end = lines.indexOf("\n", at)) >= 0; at = end + 1, count++) {
    const space = lines.indexOf(" ", at);
    const product = { name: lines.slice(space + 1, end), price: Number(lines.slice(at, space)) };
    text += (at > 0 ? "," : "") + JSON.stringify(product);
    if (count % ITEMS_PER_SLICE > 0) continue;
    yield text;
    text = "";
  }
  yield `${text}]${after}`;
}
