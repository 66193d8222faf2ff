/**
 * A ledger's id is a digest of its first payment, which no other board can have made. So flash that was written
 * before there were ids has one too. Each acknowledgement writes the id into the ledger, where it outlasts that payment.
 */

import type { StoredRecord } from "../../src/model/records.js";
import { hexNumber } from "../wording.js";
import { lastingDigest } from "./digest.js";
import type { LedgerSource, SourcedRecord } from "./source.js";

export function idFromDigest(digest: number): string {
  return hexNumber(digest >>> 0, 8);
}

/** The id after this record, from the one before it. */
export function nextLedgerId(id: string | undefined, record: SourcedRecord): string | undefined {
  return (
    record.ledgerId ?? id ?? (record.type === "intent" ? idFromDigest(lastingDigest(record)) : undefined)
  );
}

export function ledgerIdOf(records: readonly StoredRecord[]): string | undefined {
  return records.reduce(nextLedgerId, undefined);
}

/** Gives each record of a unit's own ledger its id. That is known only at the end, so all are read first. */
export async function* identified(
  source: LedgerSource,
  onProgress: (share: number) => void,
): AsyncGenerator<SourcedRecord[]> {
  if (!source.health) return yield* source.batches(onProgress);
  const batches: SourcedRecord[][] = [];
  for await (const batch of source.batches(onProgress)) batches.push(batch);
  const ledgerId = ledgerIdOf(batches.flat());
  for (const batch of batches)
    yield batch.map((record) => ({ ...record, ledgerId: record.ledgerId ?? ledgerId }));
}
