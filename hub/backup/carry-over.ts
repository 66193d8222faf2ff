/** Keeps a restore from giving back what has been taken away since the backup. */

import type { Database } from "../database/database.js";
import { erasureOf } from "../privacy/erase.js";
import { DOOR_RECORD_DAYS } from "../privacy/retention.js";
import { Settings } from "../settings.js";
import { endAllPasswords } from "../staff/accounts.js";
import { carryBoards } from "./carry-boards.js";
import { carryTillRecords } from "./carry-records.js";
import { DOUBTS } from "./doubts.js";
import { type LaterDatabase, openLaterDatabase, readLaterDatabase, readLaterPlan } from "./later.js";
import { NO_WITHDRAWALS, WITHDRAWALS } from "./withdrawals.js";

const NOT_IN_BACKUP = "(This was about a member whom the restored backup lacks.)";

/** `db` is that of the unpacked backup. Gives whether the folder knew what has happened since. */
export function carryOver(folder: string, unpacked: string, db: Database): boolean {
  const present = openLaterDatabase(folder);
  let later: LaterDatabase | undefined;
  try {
    later = present && readLaterDatabase(present, db);
    if (present) carryTillRecords(folder, unpacked, present, db);
  } finally {
    present?.close();
  }
  const settings = new Settings(db);
  db.transaction(() => {
    const doubts = carryBoards(db, unpacked, readLaterPlan(folder), later);
    settings.set(DOUBTS, doubts);
    if (later) carryMembers(db, later);
    if (!later?.continues) return endAllPasswords(db);
    carryStaff(db, later);
    carryAudit(db, later);
    const days = [settings.get(DOOR_RECORD_DAYS), later.doorRecordDays].filter((it) => it !== null);
    if (days.length > 0) settings.set(DOOR_RECORD_DAYS, Math.min(...days));
  });
  return Boolean(later?.continues && !later.doubts?.isBlind);
}

function carryStaff(db: Database, { staff }: LaterDatabase): void {
  db.run("DELETE FROM staff");
  for (const row of staff)
    db.run(`INSERT INTO staff (${Object.keys(row).join()}) VALUES (?, ?, ?, ?, ?, ?)`, ...Object.values(row));
}

/** A name may stay only where erasing that member would find it. */
function carryAudit(db: Database, { audit }: LaterDatabase): void {
  for (const { id, at, who, text, about, key } of audit) {
    const member = db.value<number>("SELECT id FROM members WHERE key = ?", key);
    const subject = member ? [text, `member:${member}`] : [about ? NOT_IN_BACKUP : text, null];
    db.run("INSERT INTO audit (id, at, who, text, about) VALUES (?, ?, ?, ?, ?)", id, at, who, ...subject);
  }
}

function carryMembers(db: Database, later: LaterDatabase): void {
  const { continues, members, cards, erasures, pending } = later;
  const settings = new Settings(db);
  const present = new Set(members.map(({ key }) => key).filter((key) => !pending.erased.includes(key)));
  // One that the backup has too is of somebody who was then imported again.
  const isNew = (digest: string): boolean =>
    db.run("INSERT OR IGNORE INTO erasures VALUES (?)", digest).changes > 0;
  const digests = new Set(erasures.filter((digest) => isNew(digest) || continues));
  const erased = db
    .all<{ key: string }>("SELECT key FROM members")
    .map(({ key }) => key)
    .filter((key) => !present.has(key) && digests.has(erasureOf(key)));
  const keysOf = (flag: "removed" | "suspended"): string[] => [
    ...pending[flag],
    ...members.filter((it) => it[flag]).map(({ key }) => key),
  ];
  const since = continues
    ? { cards: [...pending.cards, ...cards], removed: keysOf("removed"), suspended: keysOf("suspended") }
    : NO_WITHDRAWALS;
  settings.set(WITHDRAWALS, { ...since, erased });
}
