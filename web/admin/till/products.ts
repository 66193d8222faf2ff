/** The till's products, fetched once and again whenever they may have changed. */

import { get } from "../api.js";
import type { Product } from "../types.js";
import type { Unit } from "../unit.js";

export async function fetchProducts(): Promise<Product[]> {
  return (await get<{ products: Product[] }>("till/products")).products;
}

export class Products {
  all: Product[] = [];
  /** Why the last fetch failed. */
  error: unknown;
  onChange: (() => void) | undefined;
  #queue = Promise.resolve();

  /** Resolves when the first fetch has ended. */
  follow(unit: Unit, owner: Element): Promise<void> {
    let gaps = -1;
    let lastStatus: unknown;
    unit.watch(owner, (news) => {
      const changed = gaps !== unit.gaps || news.some(({ action }) => action === "products");
      const retrying = this.error !== undefined && unit.reachable && lastStatus !== unit.status;
      [gaps, lastStatus] = [unit.gaps, unit.status];
      // In turn, so that an older reply never replaces a newer one.
      if (changed || retrying) this.#queue = this.#queue.then(() => this.#fetch());
    });
    return this.#queue;
  }

  async #fetch(): Promise<void> {
    try {
      this.all = await fetchProducts();
      this.error = undefined;
    } catch (error) {
      this.error = error;
    }
    this.onChange?.();
  }
}
