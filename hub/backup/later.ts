/** What the folder that is being restored over knows of the time after the backup. */

import { statSync } from "node:fs";
import { type PlannedUnit, readSitePlan } from "../../desk/site/plan.js";
import { Database, type SqlValue } from "../database/database.js";
import { databasePath } from "../paths.js";
import { DOOR_RECORD_DAYS } from "../privacy/retention.js";
import { Settings } from "../settings.js";
import type { UnitKind, UnitStatus } from "../units/register.js";
import { DOUBTS, type Doubts, FIRST_GENERATION } from "./doubts.js";
import { NO_WITHDRAWALS, WITHDRAWALS, type Withdrawals } from "./withdrawals.js";

export interface LaterUnit {
  name: string;
  kind: UnitKind;
  status: UnitStatus;
  generation: number;
  signs: number;
}

export interface LaterDatabase {
  /** It grew from the backup, so what it says is newer. An older copy, or one begun anew, did not. */
  continues: boolean;
  units: LaterUnit[];
  bars: { unit: string; uid: string }[];
  staff: Record<string, SqlValue>[];
  /** `key` is that of the member whom the entry is about. */
  audit: { id: number; at: number; who: string; text: string; about: string | null; key: string | null }[];
  members: { key: string; removed: number; suspended: number }[];
  cards: Withdrawals["cards"];
  erasures: string[];
  doorRecordDays: number | null;
  firstGeneration: number;
  /** What an earlier restore has left to be done. */
  pending: Withdrawals;
  doubts: Doubts | undefined;
}

export function readLaterPlan(folder: string): PlannedUnit[] | undefined {
  try {
    return readSitePlan(folder).units;
  } catch {
    return undefined;
  }
}

/** Undefined if there is none, or it is damaged. */
export function openLaterDatabase(folder: string): Database | undefined {
  try {
    return statSync(databasePath(folder)).size > 0 ? new Database(databasePath(folder)) : undefined;
  } catch {
    return undefined;
  }
}

/** Undefined if these tables are damaged. */
export function readLaterDatabase(db: Database, backup: Database): LaterDatabase | undefined {
  try {
    return read(db, backup);
  } catch {
    return undefined;
  }
}

function read(db: Database, backup: Database): LaterDatabase {
  const settings = new Settings(db);
  const last = backup.get<{ id: number; at: number; who: string }>(
    "SELECT id, at, who FROM audit ORDER BY id DESC LIMIT 1",
  );
  const hasLast = "SELECT 1 FROM audit WHERE id = ? AND at = ? AND who = ?";
  const erasures = db.get("SELECT 1 FROM sqlite_schema WHERE name = 'erasures'")
    ? db.all<{ digest: string }>("SELECT digest FROM erasures")
    : [];
  return {
    continues: !last || db.get(hasLast, last.id, last.at, last.who) !== undefined,
    units: db.all("SELECT name, kind, status, generation, signs FROM units"),
    bars: db.all("SELECT name AS unit, uid FROM bars JOIN units ON id = unit_id WHERE kept_by_hub"),
    staff: db.all("SELECT id, name, folded_name, role, password_hash, signed_in_at FROM staff"),
    audit: db.all(
      `SELECT a.id, at, who, text, about, key FROM audit a
       LEFT JOIN members m ON about LIKE 'member:%' AND m.id = CAST(substr(about, 8) AS INTEGER) WHERE a.id > ?`,
      last?.id ?? 0,
    ),
    members: db.all("SELECT key, removed_at NOT NULL AS removed, suspended FROM members"),
    cards: db.all("SELECT uid, state FROM cards WHERE state IN ('lost', 'revoked')"),
    erasures: erasures.map(({ digest }) => digest),
    doorRecordDays: settings.get(DOOR_RECORD_DAYS),
    firstGeneration: settings.get(FIRST_GENERATION),
    pending: settings.get(WITHDRAWALS) ?? NO_WITHDRAWALS,
    doubts: settings.get(DOUBTS),
  };
}
