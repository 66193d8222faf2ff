/** Records cut down to what reconciling needs, and packed as numbers: a million objects would not fit. */

import { PAYMENT_KINDS, type PaymentKind } from "../../src/model/payments.js";
import { OUTCOMES, type StoredRecord } from "../../src/model/records.js";
import { lastingDigest } from "../ledger/digest.js";

/** What a record says of a card's purse. */
// prettier-ignore
const ROLES = [
  "nothing", "seen", "refused-as-clone", "intent", "reversal-intent",
  "done", "had-paid", "returned", "unconfirmed", "abandoned", "not-written", "unknown",
] as const;
export type Role = (typeof ROLES)[number];

export interface PurseState {
  counter: number;
  balance: number;
  /** The till that wrote it, or 0 if issuing did. */
  till: number;
}

/** A ledger, or the part of one that a unit wrote after it was restored from a copy. */
export interface Branch {
  /** It has the records before `firstSeq`. */
  parent: Branch | undefined;
  firstSeq: number;
}

export interface Entry {
  branch: Branch;
  till: number;
  seq: number;
  time: number | undefined;
  role: Role;
  kind: PaymentKind;
  amount: number;
  id: string | undefined;
  lostUid: number | undefined;
  /** The sequence number of the intent that this record is, or refers to. */
  intent: number;
  found: PurseState | undefined;
  /** The state that the record intends or confirms, and the change of balance that leads to it. */
  target: PurseState;
  delta: number;
}

// prettier-ignore
const [TILL, LEDGER, SEQ, DIGEST, TIME, FLAGS, UID, AMOUNT, INTENT, FOUND_COUNTER, FOUND_BALANCE, FOUND_TILL, COUNTER, BALANCE, DELTA, WIDTH] =
  Array(16).keys();
const ROLE_MASK = 0x0f;
const HAS_TIME = 0x10;
const HAS_FOUND = 0x20;
/** The kind has all the bits above the others, so that no number of kinds overflows into them. */
const KIND_SHIFT = 6;
const PAGE_BITS = 14;
const PAGE_ROWS = 1 << PAGE_BITS;

export function isIntent(role: Role): boolean {
  return role === "intent" || role === "reversal-intent";
}

export function isConfirmation(role: Role): boolean {
  return role === "done" || role === "had-paid" || role === "returned";
}

/** The branch that wrote the record with this number. */
export function writerOf(branch: Branch, seq: number): Branch {
  return branch.parent && seq < branch.firstSeq ? writerOf(branch.parent, seq) : branch;
}

function roleOf(record: StoredRecord): Role {
  if (!("till" in record) || record.type === "pulse" || record.uid === undefined) return "nothing";
  if (record.type === "intent") return record.reversal ? "reversal-intent" : "intent";
  if (record.type === "settlement") return record.result === "not-written" ? "not-written" : "unknown";
  if (record.type === "payment" && record.change !== undefined) {
    if (record.outcome !== "cancelled") return "done";
    return record.reason === "had-paid" ? "had-paid" : "returned";
  }
  if (record.type === "payment" && record.intent !== undefined)
    return record.outcome === "cancelled" ? "abandoned" : "unconfirmed";
  if (record.foundCounter === undefined) return "nothing";
  return record.reason === "clone" ? "refused-as-clone" : "seen";
}

export class EntryTable {
  /** By the index that `setLedger` was given. */
  branches: readonly Branch[] = [];
  readonly #pages: Uint32Array[] = [];
  /** Payment ids by row. Only those of failed payments are kept, as no others are reported. */
  readonly #ids = new Map<number, string>();
  readonly #lostUids = new Map<number, number>();
  #count = 0;

  /** The cards that a transfer names, whether or not it was paid. */
  get lostUids(): Set<number> {
    return new Set(this.#lostUids.values());
  }

  /** Returns its row. It belongs to no till until `setTill`. */
  add(record: StoredRecord): number {
    const row = this.#count++;
    if (row % PAGE_ROWS === 0) this.#pages.push(new Uint32Array(PAGE_ROWS * WIDTH));
    const page = this.#pages[row >>> PAGE_BITS];
    const at = (row % PAGE_ROWS) * WIDTH;
    const fields = record as unknown as Record<string, number | undefined>;
    page[at + SEQ] = record.seq;
    page[at + DIGEST] = lastingDigest(record);
    page[at + TIME] = record.time ?? 0;
    page[at + FLAGS] = record.time === undefined ? 0 : HAS_TIME;
    const role = roleOf(record);
    if (role === "nothing") return row;

    const { uid = 0, amount = 0, foundCounter, foundBalance = 0, foundTill = 0 } = fields;
    const delta = fields.change ?? fields.delta ?? 0;
    const kind = "amount" in record ? PAYMENT_KINDS.indexOf(record.kind) : 0;
    if (kind < 0 || (record.type === "payment" && !OUTCOMES.includes(record.outcome)))
      throw new RangeError(`record ${record.seq} is a payment of unknown kind or outcome; update Wicket`);
    page[at + FLAGS] |=
      ROLES.indexOf(role) | (kind << KIND_SHIFT) | (foundCounter === undefined ? 0 : HAS_FOUND);
    page[at + UID] = uid;
    page[at + AMOUNT] = amount;
    page[at + INTENT] = fields.intent ?? record.seq;
    page[at + FOUND_COUNTER] = foundCounter ?? 0;
    page[at + FOUND_BALANCE] = foundBalance;
    page[at + FOUND_TILL] = foundTill;
    page[at + COUNTER] = fields.counter ?? (foundCounter ?? 0) + 1;
    page[at + BALANCE] = fields.balance ?? foundBalance + delta;
    page[at + DELTA] = delta;
    if ("id" in record && record.id !== undefined && record.type !== "intent" && role !== "done")
      this.#ids.set(row, record.id);
    if (fields.lostUid !== undefined) this.#lostUids.set(row, fields.lostUid);
    return row;
  }

  setTill(row: number, till: number): void {
    this.#pages[row >>> PAGE_BITS][(row % PAGE_ROWS) * WIDTH + TILL] = till;
  }

  setLedger(row: number, index: number): void {
    this.#pages[row >>> PAGE_BITS][(row % PAGE_ROWS) * WIDTH + LEDGER] = index;
  }

  /** An export by an earlier release lacks a transfer's lost card, so the row that is kept takes it from its twin. */
  fillIn(kept: () => number, twin: number): void {
    const lostUid = this.#lostUids.get(twin);
    if (lostUid !== undefined) this.#lostUids.set(kept(), lostUid);
  }

  role(row: number): Role {
    return ROLES[this.#cell(row, FLAGS) & ROLE_MASK];
  }

  time(row: number): number | undefined {
    return this.#cell(row, FLAGS) & HAS_TIME ? this.#cell(row, TIME) : undefined;
  }

  till(row: number): number {
    return this.#cell(row, TILL);
  }

  seq(row: number): number {
    return this.#cell(row, SEQ);
  }

  digest(row: number): number {
    return this.#cell(row, DIGEST);
  }

  /** Undefined if the record says nothing of a purse. */
  uid(row: number): number | undefined {
    return this.role(row) === "nothing" ? undefined : this.#cell(row, UID);
  }

  entry(row: number): Entry {
    const page = this.#pages[row >>> PAGE_BITS];
    const at = (row % PAGE_ROWS) * WIDTH;
    const [till, flags] = [page[at + TILL], page[at + FLAGS]];
    const found = {
      counter: page[at + FOUND_COUNTER],
      balance: page[at + FOUND_BALANCE],
      till: page[at + FOUND_TILL],
    };
    return {
      branch: this.branches[page[at + LEDGER]],
      till,
      seq: page[at + SEQ],
      time: flags & HAS_TIME ? page[at + TIME] : undefined,
      role: ROLES[flags & ROLE_MASK],
      kind: PAYMENT_KINDS[flags >>> KIND_SHIFT],
      amount: page[at + AMOUNT],
      id: this.#ids.get(row),
      lostUid: this.#lostUids.get(row),
      intent: page[at + INTENT],
      found: flags & HAS_FOUND ? found : undefined,
      target: { counter: page[at + COUNTER], balance: page[at + BALANCE], till },
      delta: page[at + DELTA] | 0,
    };
  }

  #cell(row: number, column: number): number {
    return this.#pages[row >>> PAGE_BITS][(row % PAGE_ROWS) * WIDTH + column];
  }
}
