import type { Migration } from "../database/migrate.js";

export const units: Migration = {
  number: 2,
  sql: `
    -- site.json says which doors and tills there are. A row outlasts its entry there, as records refer to it.
    CREATE TABLE units (
      id INTEGER PRIMARY KEY,
      name TEXT NOT NULL UNIQUE COLLATE NOCASE,
      kind TEXT NOT NULL CHECK (kind IN ('door', 'till')),
      till_id INTEGER,
      status TEXT NOT NULL DEFAULT 'active' CHECK (status IN ('active', 'shut-out', 'removed')),
      generation INTEGER NOT NULL DEFAULT 1,
      -- A lockdown, or the end of one, that the door has yet to hear of.
      lockdown_due INTEGER,
      -- The rest is about the present board.
      address TEXT,
      signs INTEGER NOT NULL DEFAULT 0,
      last_contact INTEGER,
      last_state TEXT,
      sent_settings TEXT,
      list_checkpoint TEXT,
      heard_change INTEGER
    );

    -- The last change of each card. A unit has heard those up to its heard_change. The UID '*' stands for all.
    CREATE TABLE card_changes (
      number INTEGER PRIMARY KEY AUTOINCREMENT,
      uid TEXT NOT NULL UNIQUE
    );

    -- Cards that were revoked at a unit itself.
    CREATE TABLE bars (
      unit_id INTEGER NOT NULL REFERENCES units,
      uid TEXT NOT NULL,
      kept_by_hub INTEGER NOT NULL,
      PRIMARY KEY (unit_id, uid)
    ) WITHOUT ROWID;

    -- One row for each branch of a ledger.
    CREATE TABLE ledgers (
      id INTEGER PRIMARY KEY,
      unit_id INTEGER NOT NULL REFERENCES units,
      name TEXT NOT NULL,
      branch INTEGER NOT NULL,
      fork_of INTEGER,
      first_seq INTEGER NOT NULL,
      last_seq INTEGER NOT NULL,
      ledger_id TEXT,
      has_money INTEGER NOT NULL DEFAULT 0,
      UNIQUE (unit_id, name, branch)
    );

    -- These stay when a record is erased, so that a unit's replay does not bring it back.
    CREATE TABLE record_digests (
      ledger INTEGER NOT NULL,
      seq INTEGER NOT NULL,
      digest INTEGER NOT NULL,
      PRIMARY KEY (ledger, seq)
    ) WITHOUT ROWID;

    CREATE TABLE records (
      id INTEGER PRIMARY KEY AUTOINCREMENT,
      unit_id INTEGER NOT NULL,
      ledger INTEGER NOT NULL,
      seq INTEGER NOT NULL,
      time INTEGER,
      at INTEGER NOT NULL,
      type TEXT NOT NULL,
      uid INTEGER,
      json TEXT NOT NULL
    );
    CREATE INDEX records_by_time ON records (at);
    CREATE INDEX records_by_unit ON records (unit_id, at);
    CREATE INDEX records_by_uid ON records (uid, at) WHERE uid IS NOT NULL;
    CREATE INDEX records_by_type ON records (type, at);
  `,
};
