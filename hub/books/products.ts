/** The products and prices, which the hub gives to the tills. */

import { type Product, productCode } from "../../desk/ledger/basket-id.js";
import { messageOf } from "../../src/check.js";
import { IncomingProducts } from "../../src/operations/product-list.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { setting } from "../settings.js";
import { unitsService } from "../units/units.js";
import { tillsOf } from "./tills.js";

/** Until the first list is saved here, each till keeps its own. */
const KEEPS_PRODUCTS = setting("keepsProducts", false);
/** Tells a form that was opened before somebody else's change. */
const VERSION = setting("productsVersion", 0);

export interface SiteProduct extends Product {
  /** The ids of the units that sell it. Null for every till, later ones too. */
  tills: number[] | null;
}

export function productsState({ settings }: Hub): { kept: boolean; version: number } {
  return { kept: settings.get(KEEPS_PRODUCTS), version: settings.get(VERSION) };
}

export function productsOnSale({ db }: Hub): SiteProduct[] {
  const sql = "SELECT name, price, tills FROM products WHERE position NOT NULL ORDER BY position";
  return db
    .all<Product & { tills: string | null }>(sql)
    .map((row) => ({ ...row, tills: JSON.parse(row.tills ?? "null") }));
}

/** By code, and with those that are no longer sold. */
export function everyProduct({ db }: Hub): Map<number, Product> {
  return new Map(
    db.all<Product & { code: number }>("SELECT code, name, price FROM products").map((it) => [it.code, it]),
  );
}

function soldAt(products: readonly SiteProduct[], unitId?: number): Product[] {
  return products
    .filter(({ tills }) => !tills || tills.includes(unitId ?? 0))
    .map(({ name, price }) => ({ name, price }));
}

export function supplyProducts(hub: Hub): void {
  if (hub.settings.get(KEEPS_PRODUCTS))
    hub.service(unitsService).supply("products", ({ id }) => soldAt(productsOnSale(hub), id));
}

/** Replaces the list, whose order is that of the cashier's buttons. */
export function saveProducts(hub: Hub, products: readonly SiteProduct[]): void {
  const { db, settings } = hub;
  // The list for a till that is added later must fit too.
  for (const { id, name } of [...tillsOf(hub), { id: undefined, name: "a till" }])
    checkFit(soldAt(products, id), name);
  db.transaction(() => {
    const known = everyProduct(hub);
    const saved = new Set<number>();
    db.run("UPDATE products SET position = NULL");
    for (const [position, { name, price, tills }] of products.entries()) {
      const code = productCode({ name, price });
      const twin = known.get(code) ?? { name, price };
      if (twin.name !== name || twin.price !== price)
        throw new Refusal(
          409,
          `By chance, sales of ${name} could not be told from those of ${twin.name}. Spell its name a little differently.`,
        );
      if (saved.has(code)) throw new Refusal(400, `${name} is listed twice at the same price.`);
      saved.add(code);
      known.set(code, twin);
      db.run(
        "REPLACE INTO products VALUES (?, ?, ?, ?, ?)",
        code,
        name,
        price,
        position,
        tills && JSON.stringify(tills),
      );
    }
    settings.set(KEEPS_PRODUCTS, true);
    settings.set(VERSION, settings.get(VERSION) + 1);
    db.afterCommit(() => supplyProducts(hub));
  });
}

/** By the till's own rules. */
function checkFit(products: Product[], tillName: string): void {
  const list = new IncomingProducts();
  try {
    for (const product of products) list.add(product);
  } catch (error) {
    throw new Refusal(400, `This list does not fit ${tillName}: ${messageOf(error)}.`);
  }
}

/** Makes one list of those that the tills hold now. A product that all of them sell is for every till. */
export async function productsAtTills(hub: Hub): Promise<SiteProduct[]> {
  const [units, tills] = [hub.service(unitsService), tillsOf(hub)];
  const lists = await Promise.all(
    tills.map(({ id }) => units.request<{ products: Product[] }>(id, "getProducts")),
  );
  const merged = new Map<string, Product & { tills: Set<number> }>();
  for (const [index, { products }] of lists.entries()) {
    for (const { name, price } of products) {
      const key = `${price} ${name}`;
      merged.set(key, {
        name,
        price,
        tills: (merged.get(key)?.tills ?? new Set<number>()).add(tills[index].id),
      });
    }
  }
  return Array.from(merged.values(), (it) => ({
    ...it,
    tills: it.tills.size === tills.length ? null : [...it.tills],
  }));
}
