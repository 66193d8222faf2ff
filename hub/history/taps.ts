/** Taps from the units' records, newest first, with whoever held the card at the time. */

import type { Hub } from "../hub.js";
import { IS_REFUSED_TAP } from "../migrations/003-members.js";
import { IS_OF_CARD } from "../migrations/005-record-spans.js";

const PAGE = 50;
const LATEST = Number.MAX_SAFE_INTEGER;

export interface TapRow {
  id: number;
  unitId: number;
  at: number;
  time: number | null;
  uid: number | null;
  json: string;
}

export interface TapQuery {
  member?: number;
  uid?: number;
  unit?: number;
  outcome?: "refused" | "admitted";
  /** Unix seconds, exclusive. */
  until?: number;
  /** The id of the last tap of the page before. */
  after?: number;
}

const COLUMNS = "id, unit_id AS unitId, at, time, uid, json";
const IS_TAP = "type IN ('access', 'check', 'payment')";
const IS_ADMISSION = `type = 'access' AND instr(json, '"granted":true')`;

export function getTap({ db }: Hub, id: number): TapRow | undefined {
  return db.get(`SELECT ${COLUMNS} FROM records WHERE id = ? AND ${IS_TAP}`, id);
}

/** A member's or a card's taps include those at tills. The whole site's do only if they were refused. */
export function findTaps(hub: Hub, query: TapQuery): { taps: TapRow[]; next?: number } {
  const { db } = hub;
  const { member, uid, unit, outcome, until = LATEST, after } = query;
  const last = after === undefined ? undefined : getTap(hub, after);
  if (after !== undefined && !last) return { taps: [] };
  const isOfCard = member !== undefined || uid !== undefined;
  const kind =
    outcome === "refused"
      ? IS_REFUSED_TAP
      : outcome
        ? IS_ADMISSION
        : isOfCard || unit
          ? IS_TAP
          : "type = 'access'";
  const read = (index: string, where: string, end: number, ...values: number[]): TapRow[] => {
    const [at, id] = last && last.at < end ? [last.at, last.id] : [end, 0];
    return db.all<TapRow>(
      `SELECT ${COLUMNS} FROM records INDEXED BY ${index}
       WHERE ${where} AND ${kind} ${unit ? "AND unit_id = ?" : ""} AND at <= ? AND (at < ? OR id < ?)
       ORDER BY at DESC, id DESC LIMIT ${PAGE + 1}`,
      ...values,
      ...(unit ? [unit] : []),
      at,
      at,
      id,
    );
  };

  let rows: TapRow[];
  if (isOfCard) {
    const holdings =
      uid === undefined
        ? db.all<{ uid: number; since: number; until: number | null }>(
            "SELECT uid, since, until FROM holdings WHERE member_id = ?",
            member,
          )
        : [{ uid, since: 0, until: null }];
    rows = holdings
      .flatMap((it) =>
        read(
          "records_by_card",
          `${IS_OF_CARD} AND at >= ?`,
          Math.min(until, it.until ?? LATEST),
          it.uid,
          it.since,
        ),
      )
      .sort((a, b) => b.at - a.at || b.id - a.id);
  } else if (outcome === "refused")
    rows = read(unit ? "refusals_by_unit" : "refusals_by_time", "true", until);
  else rows = read(unit ? "records_by_unit" : "records_by_type", "true", until);
  return { taps: rows.slice(0, PAGE), next: rows.length > PAGE ? rows[PAGE - 1].id : undefined };
}
