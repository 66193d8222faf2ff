/** Checks each transfer against what its lost card held, and writes that card's balance off. */

import { formatUid } from "../../src/mifare/uid.js";
import type { CardAccount, Purse } from "./card-account.js";
import type { Entry } from "./entries.js";
import { type Write, isLater } from "./history.js";
import { evidenceOf } from "./references.js";
import type { Report, TransferFault } from "./report.js";

/** How many of the lost card's writes came before the transfer. */
function countBefore(transfer: Entry, { writes, balance }: Purse): number {
  const countNotAfter = (slackSeconds?: number): number => {
    const firstAfter = writes.findIndex(({ entry }) => isLater(entry, transfer, slackSeconds));
    return firstAfter < 0 ? writes.length : firstAfter;
  };
  const min = writes.findLastIndex(({ entry }) => isLater(transfer, entry)) + 1;
  const max = countNotAfter();
  const fits = (count: number): boolean => balance - sumOf(writes.slice(count)) === transfer.amount;
  // Clocks differ a little or are missing, so an order in which the amount is right is believed first.
  for (let count = max; count >= min; count--) {
    if (fits(count) && (count === max || !isLater(transfer, writes[count].entry, 0))) return count;
  }
  return countNotAfter(0);
}

function sumOf(writes: readonly Write[]): number {
  return writes.reduce((sum, { entry }) => sum + entry.delta, 0);
}

function byTime(a: Entry, b: Entry): number {
  return Number(isLater(a, b, 0)) - Number(isLater(b, a, 0));
}

/**
 * `transfers` are all those of one lost card. Its `account`, if any till has seen it, loses the balances that
 * they replace. Returns the sum of these.
 */
export function enterTransfers(report: Report, transfers: Entry[], account: CardAccount | undefined): number {
  const lostUid = formatUid(transfers[0].lostUid as number);
  const name = (fault: TransferFault["fault"], amount: number, entries: Entry[]): void =>
    void report.transferFaults.push({ lostUid, fault, amount, evidence: evidenceOf(entries) });
  const firstOfPurse = new Map<Purse | undefined, Entry>();
  let replaced = 0;
  for (const transfer of transfers.toSorted(byTime)) {
    const purses = account?.purses ?? [];
    const purse = purses.findLast(({ first }) => !first || !isLater(first, transfer, 0)) ?? purses.at(0);
    const earlier = firstOfPurse.get(purse);
    if (earlier) {
      name("repeated", transfer.amount, [earlier, transfer]);
      continue;
    }
    firstOfPurse.set(purse, transfer);
    const after = purse?.writes.slice(countBefore(transfer, purse)) ?? [];
    const excess = transfer.amount - ((purse?.balance ?? 0) - sumOf(after));
    if (excess !== 0) name(excess > 0 ? "too-much" : "too-little", Math.abs(excess), [transfer]);
    for (const [fault, sign] of [["spent-afterwards", -1] as const, ["credited-afterwards", 1] as const]) {
      const writes = after.filter(({ entry }) => Math.sign(entry.delta) === sign);
      if (writes.length > 0) name(fault, sign * sumOf(writes), [transfer, ...writes.map((it) => it.entry)]);
    }
    if (!account || !purse) continue;
    // A card that was found and issued anew has had this balance wiped, which must not count twice.
    const wiped = account.wiped.indexOf(purse.balance);
    if (purse === purses.at(-1)) account.balance = 0;
    else if (wiped >= 0) account.wiped[wiped] = 0;
    else continue;
    replaced += purse.balance;
  }
  return replaced;
}
