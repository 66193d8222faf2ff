/** What the routes of the books have in common. */

import { z } from "zod";
import { emptyColumns } from "../../desk/reconcile/columns.js";
import { MAX_MONEY } from "../../src/credential/purse.js";
import { PAYMENT_KINDS } from "../../src/model/payments.js";
import type { Hub } from "../hub.js";
import { siteDetails } from "../site/details.js";
import { formatAmount } from "../../desk/reconcile/phrases.js";

export const TREASURY = ["admin", "treasurer"] as const;

export const AMOUNT = z
  .int("Give an amount, such as 2.50.")
  .min(0)
  .max(MAX_MONEY, "That is too much.")
  .describe("In minor units");
export const UID = z.string().regex(/^[\da-f]{8}$/i, "A card's number is 8 hex digits.");
export const TALLY = z.object({ count: z.number(), amount: z.number() });
export const TALLIES = z.object(emptyColumns(PAYMENT_KINDS, () => TALLY));
export const TILLS = z.array(z.object({ id: z.number(), name: z.string(), online: z.boolean() }));

export const ORDER = z
  .object({
    till: z.string(),
    uid: z.string(),
    state: z.string().describe("waiting, done, no-word, or the till's reason why not"),
  })
  .describe("The last payment that the hub opened for this");

export const GLANCE = {
  checking: z.boolean().describe("Newer records are being added up: ask again"),
  fault: z.string().optional(),
};

/** For the audit trail. */
export function moneyText(hub: Hub, amount: number): string {
  const { decimals, currency } = siteDetails(hub);
  return formatAmount(amount, decimals) + (currency ? ` ${currency}` : "");
}
