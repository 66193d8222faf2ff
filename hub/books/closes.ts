/** Closing a till's day. The till keeps the last close, so the hub and the cashier's page take turns freely. */

import { setImmediate as nextTurn } from "node:timers/promises";
import { type CashBook, cashBook } from "../../desk/ledger/cash-book.js";
import type { Fields } from "../../src/core/events.js";
import type { DayClose } from "../../src/model/day-close.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { lastSeqHeld } from "../records/held-ledger.js";
import { type Unit, unitsService } from "../units/units.js";
import { type LedgerEnd, catchUp } from "./tills.js";

const SEQS_PER_PAGE = 5000;
/** As src/operations/close-operations.ts records it. */
const DETAIL = /counted (\d+) of (-?\d+), float (\d+)/;
const COVERED = /^to (\d+):/;

/** What has happened to a till's cash since its last close. */
export interface Drawer extends CashBook {
  /** The records that it covers are those above `after`, up to `through`. */
  after: number;
  through: number;
  /** Records since the last close that the hub does not hold. */
  missing: number;
}

export interface CashCount {
  /** That of the close to be made, or 0 if the till could not be asked. */
  number: number;
  /** What the drawer had gained when the user looked. */
  cash: number;
  float: number;
  counted: number;
  nextFloat: number;
}

export interface PastClose {
  id: number;
  at: number;
  till: string;
  by: string;
  counted: number;
  expected: number;
  nextFloat: number;
}

/** The stretches that make up a ledger: one, unless its till was restored from a copy. Oldest first. */
function stretchesOf(
  { db }: Hub,
  till: Unit,
  { name, lastSeq }: LedgerEnd,
): { id: number; from: number; to: number }[] {
  const branches = db.all<{ id: number; fork_of: number | null; first_seq: number }>(
    "SELECT id, fork_of, first_seq FROM ledgers WHERE unit_id = ? AND name = ? ORDER BY branch",
    till.id,
    name,
  );
  const stretches = [];
  for (let [branch, to] = [branches.at(-1), lastSeq]; branch; branch = branches[branch.fork_of ?? -1]) {
    stretches.unshift({ id: branch.id, from: branch.first_seq, to });
    to = Math.min(to, branch.first_seq - 1);
  }
  return stretches;
}

type LiveDrawer = Drawer & { last: DayClose | null };

/** Asks the till. With `until`, it leaves out what the till has recorded from its first record after that time. */
export async function drawerOf(hub: Hub, till: Unit, until?: number): Promise<LiveDrawer> {
  const { last } = await hub.service(unitsService).request<{ last: DayClose | null }>(till.id, "getClose");
  const end = await catchUp(hub, till);
  // A close that is ahead of the ledger belongs to one that has been erased.
  const after = last && last.through <= end.lastSeq ? last.through : 0;
  const sql = `SELECT min(seq) FROM records INDEXED BY records_by_unit
    WHERE unit_id = ? AND at > ? AND time NOT NULL AND seq > ? AND ledger IN (SELECT value FROM json_each(?))`;
  const ledgers = JSON.stringify(stretchesOf(hub, till, end).map(({ id }) => id));
  const later = until && hub.db.value<number | null>(sql, till.id, until, after, ledgers);
  const lastSeq = later ? Math.min(end.lastSeq, later - 1) : end.lastSeq;
  return { ...(await cashBetween(hub, till, after, { ...end, lastSeq })), last };
}

/** From the records that the hub holds, for a till that is off. `float` is what its last close left. */
export async function heldDrawerOf(hub: Hub, till: Unit): Promise<Drawer & { float: number | null }> {
  const { signs, state } = hub.service(unitsService).contactOf(till);
  if (!signs || !state?.ledger)
    throw new Refusal(409, `${till.name} is offline, and the hub cannot close its day for it.`);
  const end = { name: state.ledger.id, lastSeq: lastSeqHeld(hub.db, till.id, state.ledger.id) };
  const closes = stretchesOf(hub, till, end).map(({ id, to }) =>
    hub.db.value<string>(
      `SELECT json ->> 'detail' FROM records INDEXED BY records_of_closes
       WHERE type = 'admin' AND json ->> 'action' = 'day-closed' AND ledger = ? AND seq <= ? ORDER BY seq DESC LIMIT 1`,
      id,
      to,
    ),
  );
  const detail = closes.findLast(Boolean) ?? "";
  const float = DETAIL.exec(detail)?.[3];
  const drawer = await cashBetween(hub, till, Number(COVERED.exec(detail)?.[1] ?? 0), end);
  return { ...drawer, float: float === undefined ? null : Number(float) };
}

async function cashBetween(hub: Hub, till: Unit, after: number, end: LedgerEnd): Promise<Drawer> {
  const { db } = hub;
  const records: Fields[] = [];
  let missing = end.lastSeq - after;
  for (const stretch of stretchesOf(hub, till, end)) {
    for (let from = Math.max(stretch.from, after + 1); from <= stretch.to; from += SEQS_PER_PAGE) {
      const range = [stretch.id, from, Math.min(stretch.to, from + SEQS_PER_PAGE - 1)];
      missing -=
        db.value<number>(
          "SELECT count(*) FROM record_digests WHERE ledger = ? AND seq BETWEEN ? AND ?",
          ...range,
        ) ?? 0;
      // By digest, as a record that first came in an export is held under that export's name.
      const rows = db.all<{ json: string }>(
        `SELECT json FROM records r INDEXED BY records_of_cash
           CROSS JOIN record_digests own ON own.ledger = r.ledger AND own.seq = r.seq
           CROSS JOIN record_digests live ON live.ledger = ?1 AND live.seq = r.seq AND live.digest = own.digest
         WHERE unit_id = ?4 AND r.seq BETWEEN ?2 AND ?3
           AND type IN ('payment', 'settlement') AND json ->> 'kind' IN ('topup', 'takeback', 'payout')
         GROUP BY r.seq ORDER BY r.seq`,
        ...range,
        till.id,
      );
      for (const { json } of rows) records.push(JSON.parse(json));
      await nextTurn();
    }
  }
  return { ...cashBook(records), after, through: end.lastSeq, missing };
}

export function sendClose(
  hub: Hub,
  till: Unit,
  { last, through, cash }: LiveDrawer,
  { float, counted, nextFloat }: Omit<CashCount, "number" | "cash">,
  by: string,
): Promise<DayClose> {
  const close = {
    number: (last?.number ?? 0) + 1,
    through,
    expected: float + cash,
    counted,
    float: nextFloat,
  };
  return hub.service(unitsService).request<DayClose>(till.id, "closeDay", close, by);
}

export async function closeDay(hub: Hub, till: Unit, count: CashCount, by: string): Promise<DayClose> {
  const drawer = await drawerOf(hub, till);
  if (count.number !== (drawer.last?.number ?? 0) + 1)
    throw new Refusal(409, "The day has been closed meanwhile, so this count was not saved.");
  if (drawer.cash !== count.cash) throw new Refusal(409, "Cash has moved since you began. Count again.");
  const made = await sendClose(hub, till, drawer, count, by);
  // The close stands even if its record comes later.
  await catchUp(hub, till).catch(() => undefined);
  return made;
}

/** Newest first, with those that were made on a till's own page. */
export function pastCloses({ db }: Hub, limit: number): PastClose[] {
  const rows = db.all<{ id: number; at: number; till: string; json: string }>(
    `SELECT r.id, at, u.name AS till, json FROM records r INDEXED BY records_of_closes CROSS JOIN units u ON u.id = r.unit_id
     WHERE type = 'admin' AND json ->> 'action' = 'day-closed' ORDER BY at DESC, r.id DESC LIMIT ?`,
    limit,
  );
  return rows.flatMap(({ json, ...row }) => {
    const { by, detail } = JSON.parse(json);
    const [counted, expected, nextFloat] = DETAIL.exec(detail)?.slice(1).map(Number) ?? [];
    return counted === undefined ? [] : { ...row, by: by.replace(/^hub /, ""), counted, expected, nextFloat };
  });
}
