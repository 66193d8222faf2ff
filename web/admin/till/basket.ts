/** What the customer is about to pay for. It outlasts a reload, a declined card and a top-up in between. */

import { isSameTab } from "../tab.js";
import type { Product } from "../types.js";

const KEY = "wicket.basket";

export interface Line extends Product {
  count: number;
}

class Basket {
  lines: Line[] = [];
  /** An amount from the keypad, on top of the lines. */
  typed = 0;
  onChange: (() => void) | undefined;

  constructor() {
    if (!isSameTab) sessionStorage.removeItem(KEY);
    Object.assign(this, JSON.parse(sessionStorage.getItem(KEY) ?? "{}"));
  }

  get total(): number {
    return this.lines.reduce((sum, { price, count }) => sum + price * count, this.typed);
  }

  lineOf({ name, price }: Product): Line | undefined {
    return this.lines.find((line) => line.name === name && line.price === price);
  }

  add(product: Product, count: 1 | -1): void {
    const line = this.lineOf(product);
    if (line) line.count += count;
    else this.lines.push({ ...product, count });
    this.lines = this.lines.filter((it) => it.count > 0);
    this.#changed();
  }

  type(amount: number): void {
    this.typed = amount;
    this.#changed();
  }

  clear(): void {
    this.lines = [];
    this.type(0);
  }

  #changed(): void {
    sessionStorage.setItem(KEY, JSON.stringify({ lines: this.lines, typed: this.typed }));
    this.onChange?.();
  }
}

export const basket = new Basket();
