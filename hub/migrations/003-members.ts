import type { Migration } from "../database/migrate.js";

/** Of `records`. A query must repeat this word for word to use the indexes. */
export const IS_REFUSED_TAP = `(type IN ('access', 'check') AND instr(json, '"reason":"ok"') = 0
  OR type = 'payment' AND instr(json, '"outcome":"declined"') > 0)`;

/** A person's name stands in `members` and in the audit trail alone, so that it can be erased. */
export const members: Migration = {
  number: 3,
  sql: `
    CREATE TABLE schedules (name TEXT PRIMARY KEY, spans TEXT NOT NULL);
    CREATE TABLE holidays (date TEXT PRIMARY KEY);

    CREATE TABLE groups (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE);
    CREATE TABLE grants (
      group_id INTEGER NOT NULL REFERENCES groups ON DELETE CASCADE,
      place TEXT NOT NULL,
      schedule TEXT REFERENCES schedules,
      PRIMARY KEY (group_id, place)
    );

    CREATE TABLE members (
      id INTEGER PRIMARY KEY AUTOINCREMENT,
      -- Names the member in an export, so that namesakes stay apart.
      key TEXT NOT NULL UNIQUE,
      name TEXT NOT NULL,
      number TEXT NOT NULL,
      email TEXT NOT NULL,
      -- The name, number and email without case or accents. Members sort by it too.
      search TEXT NOT NULL,
      -- As ",1,4,". Members of the same groups share this text, so rights are worked out once for them all.
      group_ids TEXT NOT NULL,
      valid_from TEXT,
      valid_until TEXT,
      suspended INTEGER NOT NULL,
      removed_at INTEGER
    );
    CREATE INDEX members_by_name ON members (search, id, removed_at, suspended, group_ids);
    CREATE INDEX members_by_groups ON members (group_ids);
    CREATE UNIQUE INDEX members_by_number ON members (number) WHERE number <> '';

    CREATE TABLE cards (
      uid INTEGER PRIMARY KEY,
      member_id INTEGER REFERENCES members,
      state TEXT NOT NULL CHECK (state IN ('active', 'off', 'lost', 'revoked')),
      unbound INTEGER NOT NULL DEFAULT 0,
      CHECK (member_id IS NOT NULL OR state IN ('lost', 'revoked'))
    );
    CREATE INDEX cards_by_member ON cards (member_id, state);

    -- Who held a card when, in Unix seconds. "until" is exclusive.
    CREATE TABLE holdings (
      uid INTEGER NOT NULL,
      member_id INTEGER NOT NULL REFERENCES members,
      since INTEGER NOT NULL,
      until INTEGER
    );
    CREATE INDEX holdings_by_uid ON holdings (uid, since);
    CREATE INDEX holdings_by_member ON holdings (member_id);

    CREATE INDEX refusals_by_time ON records (at) WHERE ${IS_REFUSED_TAP};
    CREATE INDEX refusals_by_unit ON records (unit_id, at) WHERE ${IS_REFUSED_TAP};
  `,
};
