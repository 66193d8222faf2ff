import type { Database } from "../database/database.js";

/** Who held the card at that time, in Unix seconds. */
export function holderAt(db: Database, uid: number, at: number): { id: number; name: string } | undefined {
  return db.get(
    `SELECT id, name FROM holdings JOIN members ON id = member_id
     WHERE uid = ?1 AND since <= ?2 AND (until IS NULL OR until > ?2)`,
    uid,
    at,
  );
}
