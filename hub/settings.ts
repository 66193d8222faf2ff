/** Single values that the hub keeps for itself. What units need is in the site's settings file. */

import type { Database } from "./database/database.js";

export interface Setting<T> {
  name: string;
  initial: T;
}

export function setting<T>(name: string, initial: T): Setting<T> {
  return { name, initial };
}

export class Settings {
  readonly #db: Database;

  constructor(db: Database) {
    this.#db = db;
  }

  get<T>({ name, initial }: Setting<T>): T {
    const json = this.#db.value<string>("SELECT json FROM settings WHERE name = ?", name);
    return json === undefined ? initial : JSON.parse(json);
  }

  set<T>({ name }: Setting<T>, value: T): void {
    if (value === undefined) this.#db.run("DELETE FROM settings WHERE name = ?", name);
    else this.#db.run("REPLACE INTO settings VALUES (?, ?)", name, JSON.stringify(value));
  }
}
