/** Money as people type it. A field of type `number` would drop a decimal comma in some browsers. */

import { MAX_TYPED, money, parseMoney } from "../shared/money.js";
import { input } from "./forms.js";

export function amountField(label: string, name: string, amount?: number, hint?: string): HTMLElement {
  const value = amount === undefined ? "" : money(amount);
  return input(label, name, { inputMode: "decimal", required: true, value }, hint);
}

export function amountOf(text: string, min = 1, max = MAX_TYPED): number {
  const amount = parseMoney(text);
  if (amount === undefined) throw new Error(`"${text}" is not an amount: write it like ${money(1250)}`);
  if (amount < min) throw new Error(`the amount must be at least ${money(min)}`);
  if (amount > max) throw new Error(`the amount must be at most ${money(max)}`);
  return amount;
}
