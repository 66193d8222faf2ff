import type { Migration } from "../database/migrate.js";

export const trust: Migration = {
  number: 6,
  sql: `
    -- The SHA-256 of each erased member's key, by which a restore finds them in an older backup.
    CREATE TABLE erasures (digest TEXT PRIMARY KEY) WITHOUT ROWID;

    -- For each record that came in a file: a digest that, unlike that in record_digests, cannot be forged.
    CREATE TABLE file_proofs (
      ledger INTEGER NOT NULL,
      seq INTEGER NOT NULL,
      proof INTEGER NOT NULL,
      PRIMARY KEY (ledger, seq)
    ) WITHOUT ROWID;

    -- The ledgers from files that differ from what their unit has sent, and the first record that does.
    CREATE TABLE file_disputes (
      unit_id INTEGER NOT NULL REFERENCES units,
      name TEXT NOT NULL,
      seq INTEGER NOT NULL,
      is_open INTEGER NOT NULL DEFAULT 1,
      PRIMARY KEY (unit_id, name)
    ) WITHOUT ROWID;

    -- The last move that was asked for of each lost card's balance.
    CREATE TABLE balance_moves (
      lost_uid INTEGER PRIMARY KEY,
      to_uid INTEGER NOT NULL,
      amount INTEGER NOT NULL,
      who TEXT NOT NULL,
      at INTEGER NOT NULL,
      -- Why only an admin could make it, if so.
      exception TEXT
    );
    CREATE INDEX balance_moves_by_time ON balance_moves (at);
  `,
};
