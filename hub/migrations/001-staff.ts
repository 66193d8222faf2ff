import type { Migration } from "../database/migrate.js";

export const staff: Migration = {
  number: 1,
  sql: `
    CREATE TABLE settings (name TEXT PRIMARY KEY, json TEXT NOT NULL) STRICT;

    CREATE TABLE staff (
      id INTEGER PRIMARY KEY AUTOINCREMENT,
      name TEXT NOT NULL,
      folded_name TEXT NOT NULL UNIQUE,
      role TEXT NOT NULL CHECK (role IN ('admin', 'treasurer', 'desk')),
      password_hash TEXT NOT NULL,
      signed_in_at INTEGER
    ) STRICT;

    CREATE TABLE audit (
      id INTEGER PRIMARY KEY,
      at INTEGER NOT NULL,
      who TEXT NOT NULL,
      text TEXT NOT NULL,
      about TEXT
    ) STRICT;
    CREATE INDEX audit_by_subject ON audit (about) WHERE about IS NOT NULL;
  `,
};
