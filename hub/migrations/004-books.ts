import type { Migration } from "../database/migrate.js";

export const books: Migration = {
  number: 4,
  sql: `
    -- Every product that there has been, as sales refer to its code. A new name or price is a new row.
    CREATE TABLE products (
      code INTEGER PRIMARY KEY,
      name TEXT NOT NULL,
      price INTEGER NOT NULL,
      -- NULL once it is no longer sold.
      position INTEGER,
      -- The ids of the units that sell it, as JSON. NULL for every till.
      tills TEXT
    );

    -- The last payment that the hub has opened at a till for each subject, such as a lost card.
    CREATE TABLE till_orders (
      subject TEXT PRIMARY KEY,
      id TEXT NOT NULL UNIQUE,
      unit_id INTEGER NOT NULL REFERENCES units,
      generation INTEGER NOT NULL,
      uid TEXT NOT NULL,
      at INTEGER NOT NULL,
      -- NULL for as long as the till may still carry it out.
      ending TEXT
    );

    CREATE INDEX records_of_cash ON records (unit_id, seq)
      WHERE type IN ('payment', 'settlement') AND json ->> 'kind' IN ('topup', 'takeback', 'payout');
    CREATE INDEX records_of_closes ON records (at) WHERE type = 'admin' AND json ->> 'action' = 'day-closed';
  `,
};
