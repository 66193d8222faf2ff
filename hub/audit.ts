/** The audit trail: who did what, and when. No route changes or removes an entry. */

import type { Database } from "./database/database.js";

export interface AuditEntry {
  id: number;
  at: number;
  who: string;
  text: string;
}

/** No index serves a search, so one request reads only so many entries. */
const MAX_SEARCHED = 50_000;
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

  /** The newest entries before the one with that id. `next` leads on, also where a search has found nothing yet. */
  page(count: number, before = Infinity, search = ""): { entries: AuditEntry[]; next?: number } {
    const end = Math.min(before, (this.#db.value<number>("SELECT max(id) FROM audit") ?? 0) + 1);
    const start = Math.max(1, end - MAX_SEARCHED);
    const found = this.#db.all<AuditEntry>(
      `SELECT id, at, who, text FROM audit
       WHERE id < ?1 AND id >= ?4 AND (?2 = '' OR instr(lower(who || ' ' || text), lower(?2)))
       ORDER BY id DESC LIMIT ?3`,
      end,
      search,
      count + 1,
      start,
    );
    const entries = found.slice(0, count);
    if (found.length > count) return { entries, next: entries[count - 1].id };
    return { entries, next: start > 1 ? start : undefined };
  }
}
