/** Erases a person from the database and the site's files. Records of money stay, with a UID and no name. */

import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { formatUid } from "../../src/mifare/uid.js";
import type { Database } from "../database/database.js";
import { accessService } from "../groups/access.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { KEPT_LISTS, siteFilesService } from "../lists/site-files.js";
import { cardsOf, findCard } from "../members/cards.js";
import { getMember, removeMember } from "../members/members.js";
import { IS_OF_CARD } from "../migrations/005-record-spans.js";
import { eraseFromImages } from "./images.js";
import { IS_OUTSIDE_BOOKS } from "./retention.js";

export interface Erased {
  doorRecords: number;
  /** They stay revoked. */
  cards: string[];
  /** Files that could not be rewritten. */
  problems: string[];
}

/** All that stays of a member, so that a restore can erase them again. */
export function erasureOf(key: string): string {
  return createHash("sha256").update(key).digest("hex");
}

/** It cannot run inside a transaction, in which SQLite does not switch foreign keys off. */
export function eraseMember(hub: Hub, id: number, who: string): Erased {
  const { db } = hub;
  const { name, key } = getMember(hub, id);
  const files = hub.service(siteFilesService);
  if (files.isEdited("list"))
    throw new Refusal(
      409,
      "cards.csv was changed outside the hub, and may hold the name. Review it first, under Members.",
    );
  const present = cardsOf(hub, id).map(({ uid }) => uid);
  const holdings = db.all<{ uid: number; since: number; until: number | null }>(
    "SELECT uid, since, until FROM holdings WHERE member_id = ?",
    id,
  );
  const held = holdings.map(({ uid }) => uid);
  const unheld = held.filter((uid) => !findCard(hub, uid)?.memberId);
  // First, as nothing is left to find the cards by if the hub stops in between.
  const problems = eraseFromImages(hub.folder, name, held, [...present, ...unheld]);

  let doorRecords = 0;
  db.exec("PRAGMA foreign_keys = OFF");
  try {
    db.transaction(() => {
      hub.service(accessService).change(() => removeMember(hub, id), { urgent: true });
      for (const { uid, since, until } of holdings) {
        doorRecords += db.run(
          `DELETE FROM records INDEXED BY records_by_card WHERE ${IS_OF_CARD} AND at >= ? AND at < ? AND ${IS_OUTSIDE_BOOKS}`,
          uid,
          since,
          until ?? Number.MAX_SAFE_INTEGER,
        ).changes;
      }
      db.run("DELETE FROM holdings WHERE member_id = ?", id);
      db.run("DELETE FROM members WHERE id = ?", id);
      db.run("INSERT OR IGNORE INTO erasures VALUES (?)", erasureOf(key));
      hub.audit.erase(`member:${id}`);
      hub.audit.add(who, "Erased a person");
      for (const table of ["members", "holdings", "audit"]) rewrite(db, table);
    });
  } finally {
    db.exec("PRAGMA foreign_keys = ON");
  }
  files.write();
  db.checkpoint();
  for (const entry of readdirSync(hub.folder))
    if (entry === KEPT_LISTS || entry.startsWith("before-restore-"))
      problems.push(`${join(hub.folder, entry)} may hold the name. Delete it once you no longer need it.`);
  if (files.problem) problems.push(`cards.csv may still hold the name: ${files.problem}.`);
  return { doorRecords, cards: present.map(formatUid), problems };
}

/**
 * secure_delete zeroes a deleted row, but not the stale copies that SQLite leaves in a page as it moves rows
 * about. Emptying the table zeroes all its pages, and its indexes'.
 */
function rewrite(db: Database, table: string): void {
  db.exec(`
    CREATE TEMP TABLE kept AS SELECT * FROM ${table};
    DELETE FROM ${table};
    INSERT INTO ${table} SELECT * FROM kept;
    DROP TABLE kept;
  `);
}
