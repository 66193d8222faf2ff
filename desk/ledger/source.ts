import type { StoredRecord } from "../../src/model/records.js";
import type { ListedCard } from "../lists/index.js";

/** `unit` tells whose record it is, in a file that mixes several ledgers. */
export type SourcedRecord = StoredRecord & { unit?: string };

/** Facts that a ledger in flash has, and an export lacks. */
export interface LedgerHealth {
  /** The last number given out. It lies past the last record if the end is damaged. */
  lastSeq: number;
  damagedSectors: number;
  /** From 0 to 1: how much is taken by payments that await acknowledgement. */
  moneyUsage: number;
}

/** Anywhere that a ledger can be read from. */
export interface LedgerSource {
  /** For messages. */
  readonly name: string;
  /** Oldest first, and only once. `onProgress` gets the share that has been read. */
  batches(onProgress: (share: number) => void): AsyncIterable<SourcedRecord[]>;
  /** Call it after `batches`, as damage is found by reading. */
  health?(): LedgerHealth;
  /** The unit's own card list. */
  cards?(): Promise<ListedCard[]>;
  /** Lets the unit overwrite the records up to `seq`. Returns lines that tell the user what is left to do. */
  acknowledge?(seq: number): Promise<string[]>;
}

export function acknowledgedLine(seq: number): string {
  return `Records up to ${seq} are acknowledged, and may give way to new ones.`;
}
