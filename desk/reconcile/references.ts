/** How the report points to records. */

import type { Entry } from "./entries.js";
import type { RecordRef } from "./report.js";

export function byRecord(a: RecordRef, b: RecordRef): number {
  return a.till - b.till || a.seq - b.seq;
}

export function evidenceOf(entries: readonly Entry[]): RecordRef[] {
  return Array.from(new Set(entries), ({ till, seq }) => ({ till, seq })).sort(byRecord);
}
