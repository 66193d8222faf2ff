/** Who may move a lost card's balance, and the list by which the others see that it was done. */

import { formatUid } from "../../src/mifare/uid.js";
import type { Hub } from "../hub.js";
import { findCard } from "../members/cards.js";
import { holderAt } from "../members/holders.js";
import { IS_OF_CARD } from "../migrations/005-record-spans.js";

export interface AskedMove {
  lostUid: number;
  to: number;
  amount: number;
  who: string;
  exception: string | undefined;
}

export interface ListedMove {
  at: number;
  who: string;
  amount: number;
  lostUid: string;
  to: string;
  /** Who held the lost card then, and who holds the other now. */
  owner: string | null;
  holder: string | null;
  exception: string | null;
}

/** Why the money might not stay with its owner, if it might not. Only an admin may then move it. */
export function exceptionOf(hub: Hub, lostUid: number, to: number): string | undefined {
  const [owner, target] = [findCard(hub, lostUid)?.memberId, findCard(hub, to)];
  if (!owner) return "No member holds the lost card";
  if (target?.memberId !== owner || target.state !== "active")
    return "The other card is not a working card of the same member";
  const lastPaid = hub.db.value<number | null>(
    `SELECT max(at) FROM records INDEXED BY records_by_card
     WHERE ${IS_OF_CARD} AND type = 'payment' AND json ->> 'outcome' = 'done'`,
    lostUid,
  );
  if (lastPaid && holderAt(hub.db, lostUid, lastPaid)?.id !== owner)
    return "The lost card has changed hands since it last paid";
  return undefined;
}

export function noteMove(hub: Hub, { lostUid, to, amount, who, exception }: AskedMove): void {
  hub.db.run(
    "REPLACE INTO balance_moves VALUES (?, ?, ?, ?, ?, ?)",
    lostUid,
    to,
    amount,
    who,
    hub.now(),
    exception,
  );
}

/** Newest first. */
export function listMoves(hub: Hub, limit: number): ListedMove[] {
  const { db } = hub;
  const rows = db.all<Omit<ListedMove, "lostUid" | "to"> & { lostUid: number; to: number }>(
    `SELECT lost_uid AS lostUid, to_uid AS "to", amount, who, at, exception FROM balance_moves
     ORDER BY at DESC LIMIT ?`,
    limit,
  );
  return rows.map(({ lostUid, to, ...row }) => ({
    ...row,
    lostUid: formatUid(lostUid),
    to: formatUid(to),
    owner: holderAt(db, lostUid, row.at + 1)?.name ?? null,
    holder: holderAt(db, to, hub.now() + 1)?.name ?? null,
  }));
}
