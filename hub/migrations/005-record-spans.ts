import type { Migration } from "../database/migrate.js";

/** Of `records`: 16,384 that arrived one after another make a span. */
const SPAN = "id >> 14";

/** Of `records`, with the UID as its one value. It looks the card up in each span of `records_by_card`. */
export const IS_OF_CARD = `${SPAN} IN (
  WITH RECURSIVE spans (span) AS (
    SELECT max(id) >> 14 FROM records UNION ALL SELECT span - 1 FROM spans WHERE span > 0
  ) SELECT span FROM spans) AND uid = ?`;

/**
 * In an index by UID alone each new record lands on a page of its own, which its commit must write whole. By span
 * first, a commit writes only the newest span's few pages, however many records there are.
 */
export const recordSpans: Migration = {
  number: 5,
  sql: `
    DROP INDEX records_by_time;
    DROP INDEX records_by_uid;
    CREATE INDEX records_by_card ON records (${SPAN}, uid, at) WHERE uid IS NOT NULL;
  `,
};
