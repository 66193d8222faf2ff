/** A till may have erased the payments that the hub acknowledged after the backup, so a restore must not drop them. */

import { closeSync, existsSync, fsyncSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Database } from "../database/database.js";
import { IS_FILE } from "../records/from-files.js";

const PAGE_ROWS = 5000;

interface Stretch {
  id: number;
  unit: string;
  name: string;
  branch: number;
  lastSeq: number;
}

/** The lines of a collector's file, for what the tills have sent to `later` and not to `backup`. */
function* laterTillRecords(later: Database, backup: Database): Generator<string> {
  const stretches = later.all<Stretch>(
    `SELECT l.id, u.name AS unit, l.name, branch, last_seq AS lastSeq
     FROM ledgers l JOIN units u ON u.id = unit_id WHERE has_money AND NOT l.${IS_FILE} ORDER BY l.id`,
  );
  const held = new Map<number, Stretch & { heldSeq: number }>();
  for (const stretch of stretches) {
    const heldSeq = backup.value<number>(
      "SELECT last_seq FROM ledgers l JOIN units u ON u.id = unit_id WHERE u.name = ? AND l.name = ? AND branch = ?",
      ...[stretch.unit, stretch.name, stretch.branch],
    );
    if (stretch.lastSeq > (heldSeq ?? 0)) held.set(stretch.id, { ...stretch, heldSeq: heldSeq ?? 0 });
  }
  const heldSeqs = JSON.stringify(Object.fromEntries([...held].map(([id, { heldSeq }]) => [id, heldSeq])));
  for (let after = 0; held.size > 0;) {
    const rows = later.all<{ id: number; ledger: number; json: string }>(
      `SELECT id, ledger, json FROM records NOT INDEXED WHERE id > ? AND seq > (? ->> ('$.' || ledger))
       ORDER BY id LIMIT ${PAGE_ROWS}`,
      after,
      heldSeqs,
    );
    if (rows.length === 0) return;
    after = rows[rows.length - 1].id;
    const lineOf = ({ ledger, json }: (typeof rows)[number]): string => {
      const { unit, name } = held.get(ledger) as Stretch;
      return `${JSON.stringify({ unit, ledger: name, ...JSON.parse(json) })}\n`;
    };
    yield rows.map(lineOf).join("");
  }
}

/** The hub takes the file in at its start, as it does any export in the site's folder. */
export function carryTillRecords(folder: string, unpacked: string, later: Database, backup: Database): void {
  let [number, file]: [number, number | undefined] = [1, undefined];
  const name = (): string => `till-records-${number}.jsonl`;
  while ([folder, unpacked].some((it) => existsSync(join(it, name())))) number++;
  try {
    for (const page of laterTillRecords(later, backup))
      writeFileSync((file ??= openSync(join(unpacked, name()), "wx", 0o600)), page);
  } catch (error) {
    // A damaged database gives what it can, and the tills the rest. A full disk must stop the restore.
    if ((error as NodeJS.ErrnoException).syscall) throw error;
  } finally {
    if (file !== undefined) fsyncSync(file);
    if (file !== undefined) closeSync(file);
  }
}
