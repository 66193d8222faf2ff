/** The audit trail: who did what, and when. No route changes or removes an entry. */

import type { Database } from "./database/database.js";

export interface AuditEntry {
  id: number;
  at: number;
  who: string;
  text: string;
}

const ERASED = "(This was about a person who has been erased.)";

export class Audit {
  readonly #db: Database;
  readonly #now: () => number;

  constructor(db: Database, now: () => number) {
    this.#db = db;
    this.#now = now;
  }

  /** `about` names the person whom the text mentions, as in "member:12", so that `erase` finds it. */
  add(who: string, text: string, about?: string): void {
    this.#db.run(
      "INSERT INTO audit (at, who, text, about) VALUES (?, ?, ?, ?)",
      this.#now(),
      who,
      text,
      about,
    );
  }

  /** Keeps who acted and when. */
  erase(about: string): void {
    this.#db.run("UPDATE audit SET text = ?, about = NULL WHERE about = ?", ERASED, about);
  }

  /** The newest entries before the one with that id. */
  page(count: number, before = Number.MAX_SAFE_INTEGER, search = ""): AuditEntry[] {
    return this.#db.all(
      `SELECT id, at, who, text FROM audit
       WHERE id < ?1 AND (?2 = '' OR instr(lower(who || ' ' || text), lower(?2)))
       ORDER BY id DESC LIMIT ?3`,
      before,
      search,
      count,
    );
  }
}
