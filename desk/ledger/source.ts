import type { StoredRecord } from "../../src/model/records.js";
import type { ListedCard } from "../lists/index.js";

/** Whose record it is, in a file that mixes several ledgers. */
export interface Origin {
  unit?: string;
  /** The name of the ledger on MQTT. */
  ledger?: string;
  /** Set once a collector has found that ledger restored from a copy. */
  branch?: number;
  /** In a branch's first record, the branch that holds those before it. */
  forkOf?: number;
}

export const ORIGIN_FIELDS = ["unit", "ledger", "branch", "forkOf"] as const;

export type SourcedRecord = StoredRecord & Origin & { ledgerId?: string };

/** The same for the records of one branch of one ledger. */
export function originKey({ unit, ledger, branch }: Origin): string {
  return ledger === undefined ? (unit ?? "") : `${unit} ${ledger} ${branch ?? 0}`;
}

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
  /**
   * Lets the unit overwrite the records up to `seq`, if they are those that `batches` gave. Returns lines that
   * tell the user what is left to do.
   */
  acknowledge?(seq: number): Promise<string[]>;
}

export function acknowledgedLine(seq: number): string {
  return `Records up to ${seq} are acknowledged, and may give way to new ones.`;
}
