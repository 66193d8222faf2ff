/** Tells from the records alone whether two stretches with the same numbers are of one ledger. */

import { type EntryTable, isConfirmation, isIntent } from "./entries.js";

export interface Comparison {
  /** How many records agree from the start, edited ones included. Fewer than the overlap means another branch. */
  agreed: number;
  /** Whether one of those is about a card. Any two boards may agree on a boot. */
  isCertain: boolean;
  /** The offsets of the records that differ, and yet are of one event. */
  edited: number[];
}

/** Each gives the row at an offset, from 0 up to `length`. */
export function compare(
  table: EntryTable,
  ours: (offset: number) => number,
  theirs: (offset: number) => number,
  length: number,
): Comparison {
  const result: Comparison = { agreed: 0, isCertain: false, edited: [] };
  // Differences that count as edits only if a later payment is the same on both sides.
  const doubtful: number[] = [];
  for (let at = 0; at < length; at++) {
    const [a, b] = [ours(at), theirs(at)];
    const role = table.role(a);
    if (table.digest(a) === table.digest(b)) {
      if (doubtful.length > 0 && !isConfirmation(role)) continue;
      result.isCertain ||= role !== "nothing";
    } else {
      if (role !== table.role(b) || table.uid(a) !== table.uid(b)) break;
      doubtful.push(at);
      // A restored unit boots first, so no branch begins between an intent and its confirmation.
      const followsIntent = at > 0 && result.agreed === at && isIntent(table.role(ours(at - 1)));
      if (!(followsIntent && isConfirmation(role))) continue;
    }
    while (doubtful.length > 0) result.edited.push(doubtful.pop() as number);
    result.agreed = at + 1;
  }
  return result;
}
