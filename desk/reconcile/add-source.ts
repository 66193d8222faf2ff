import { InputError } from "../errors.js";
import { damageWarnings } from "../ledger/export.js";
import type { LedgerSource } from "../ledger/source.js";
import type { Reconciler } from "./index.js";

/** Feeds one whole ledger to the reconciler. Returns warnings about that ledger. */
export async function addSource(
  reconciler: Reconciler,
  source: LedgerSource,
  onProgress: (share: number) => void,
): Promise<string[]> {
  try {
    for await (const batch of source.batches(onProgress)) for (const record of batch) reconciler.add(record);
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`${source.name}: ${error.message}`) : error;
  }
  const isTill = reconciler.endLedger(source.health?.().lastSeq);
  return [...damageWarnings(source), ...(isTill ? [] : ["it has no records of a till"])];
}
