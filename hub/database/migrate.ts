import { InputError } from "../../desk/errors.js";
import type { Database } from "./database.js";

/** A step of the schema. Once released it never changes. */
export interface Migration {
  number: number;
  sql: string;
}

/** Applies those that the database lacks, each whole or not at all. */
export function migrate(db: Database, migrations: readonly Migration[]): void {
  db.exec("CREATE TABLE IF NOT EXISTS migrations (number INTEGER PRIMARY KEY)");
  const applied = db.all<{ number: number }>("SELECT number FROM migrations").map((row) => row.number);
  if (applied.some((number) => !migrations.some((it) => it.number === number)))
    throw new InputError(`${db.path} was made by a newer Wicket; update this one`);
  for (const { number, sql } of migrations.toSorted((a, b) => a.number - b.number)) {
    if (applied.includes(number)) continue;
    db.transaction(() => {
      db.exec(sql);
      db.run("INSERT INTO migrations VALUES (?)", number);
    });
  }
}
