import type { FlashPartition } from "../board/board.js";
import { int32Bytes, joinBytes, sameBytes } from "../bytes.js";
import { checkBoolean, checkInteger } from "../check.js";
import { type Steps, runAtOnce } from "../steps.js";
import { ledgerFrames } from "./compact-form.js";
import { COMMITTED, getUint, MAX_UINT32 } from "./encoding.js";
import { busyError, hasCode, StoreError } from "./errors.js";
import { readBackward, readForward, startOfLast } from "./ledger-reader.js";
import { LedgerRing, type Opening, OPENING_AT } from "./ledger-ring.js";
import {
  ACKNOWLEDGEMENT,
  encodeEntry,
  FIRST_RECORD_AT,
  FLAGS_AT,
  type LedgerEntry,
  type StoredEntry,
  MAX_PAYLOAD_BYTES,
  MAX_RECORD_BYTES,
  maxRecordsAfter,
  RECORD_SPACE,
  recordBytes,
  sealEntry,
} from "./ledger-sector.js";
import { Medium, PAGE_BYTES, SECTOR_BYTES } from "./medium.js";
import type { RunMount, Store } from "./store.js";

interface Place {
  ordinal: number;
  offset: number;
}

export interface AppendOptions {
  /** The caller has something to do first, and then calls `mark`. The record counts without its mark. */
  markLater?: boolean;
}

function checkEntry({ type, payload, time, money }: LedgerEntry): void {
  checkInteger("type", type, 1, 254);
  if (!(payload instanceof Uint8Array) || payload.length > MAX_PAYLOAD_BYTES) {
    throw new RangeError(`payload must be a Uint8Array of at most ${MAX_PAYLOAD_BYTES} bytes`);
  }
  if (time !== undefined) checkInteger("time", time, 0, MAX_UINT32);
  checkBoolean("money", money);
}

/** An append-only log on a ring of sectors. The oldest sector gives way unless it holds unexported money. */
export class Ledger implements Store {
  readonly #medium: Medium;
  readonly #ring: LedgerRing;
  #headFirstSeq = 1;
  #freeAt = SECTOR_BYTES;
  /** How far the sector after the head is from taking records. */
  #spare: "stale" | "retired" | "erased" | "ready" = "stale";
  #acknowledgedSeq = 0;
  #lastMoneySeq = 0;
  /** The oldest record of money that has not been acknowledged. */
  #money: Place | undefined;
  /** An acknowledgement that frees the oldest sector found no room, so that sector has to go first. */
  #released = false;
  /** The flags of the last record, if they still lack the mark that tells damage from a torn write. */
  #uncommittedAt: number | undefined;

  #prepared: { entry: LedgerEntry; ordinal: number; offset: number; bytes: Uint8Array } | undefined;

  constructor(partition: FlashPartition, run: RunMount = runAtOnce) {
    this.#medium = new Medium(partition, "ledger", 3);
    this.#ring = new LedgerRing(this.#medium);
    run(this.#mount());
  }

  *#mount(): Steps {
    const { sectors } = this.#medium;
    const ring = this.#ring;
    const newest = yield* ring.survey();
    if (newest < 0) return;

    let last: Opening | undefined;
    for (let ordinal = newest; !last && ordinal > newest - sectors; ordinal--) last = ring.opening(ordinal);
    // A sector is stamped only after the one before it is opened.
    ring.head = ring.hasCommittedRecord(newest) ? newest : newest - 1;
    if (last) {
      ring.head = Math.max(ring.head, last.ordinal + (ring.wasHandedOn(last.ordinal) ? 1 : 0));
      yield* this.#replay(last);
    }
    for (let lost = (last?.ordinal ?? -1) + 1; lost <= ring.head; lost++) {
      ring.noteDamage(lost);
      ring.nextSeq += maxRecordsAfter(FIRST_RECORD_AT);
      this.#freeAt = SECTOR_BYTES;
    }
    if (newest > ring.head && ring.isUntouched(newest)) this.#spare = "ready";
    ring.oldest = ring.opening(ring.head + 1 - sectors) ?? ring.oldestBesidesSpare();
    this.#money = yield* this.#findMoneyAfter(this.#acknowledgedSeq);
  }

  get damage(): number {
    return this.#medium.damage;
  }

  /** The oldest number still held. It equals `nextSeq` in an empty ledger. */
  get firstSeq(): number {
    return this.#ring.oldest?.firstSeq ?? this.#ring.nextSeq;
  }

  get nextSeq(): number {
    return this.#ring.nextSeq;
  }

  get acknowledgedSeq(): number {
    return this.#acknowledgedSeq;
  }

  /** The number of the newest record of money, or 0. */
  get lastMoneySeq(): number {
    return this.#lastMoneySeq;
  }

  /** From 0 to 1: the share of the capacity between the oldest unacknowledged money and the head. */
  get moneyUsage(): number {
    if (!this.#money) return 0;
    const { ordinal, offset } = this.#money;
    const used = (this.#ring.head - ordinal) * RECORD_SPACE + this.#freeAt - offset;
    return Math.min(1, used / ((this.#medium.sectors - 2) * RECORD_SPACE + SECTOR_BYTES - offset));
  }

  /** Records of this many bytes, overhead included, are sure to fit before `append` reports `full`. */
  get roomBytes(): number {
    return this.#bytesUpTo(this.#lastOrdinal);
  }

  /** As `roomBytes`, but with no call of `maintain()`. */
  get readyBytes(): number {
    return this.#bytesUpTo(Math.min(this.#lastOrdinal, this.#ring.head + (this.#spare === "ready" ? 1 : 0)));
  }

  get needsMaintenance(): boolean {
    if (this.#uncommittedAt !== undefined) return true;
    return this.#spare !== "ready" && (this.#ring.head <= this.#lastOrdinal || this.#released);
  }

  maintain(): void {
    const ring = this.#ring;
    if (!this.needsMaintenance) return;
    const ordinal = ring.head + 1;
    if (this.#uncommittedAt !== undefined) this.#commit(this.#uncommittedAt);
    else if (this.#spare === "stale") {
      // First, as even a write that throws may have spoilt the sector.
      ring.oldest = ring.oldestBesidesSpare();
      ring.retire(ordinal);
      this.#spare = "retired";
    } else if (this.#spare === "retired") {
      this.#medium.erase(ring.offsetOf(ordinal));
      this.#spare = "erased";
    } else {
      ring.stamp(ordinal);
      this.#spare = "ready";
    }
  }

  /** Encodes an entry for the place that it would now get. `append` uses that if the place is still the same. */
  prepare(entry: LedgerEntry): void {
    checkEntry(entry);
    const { head: ordinal, nextSeq } = this.#ring;
    const offset = this.#freeAt;
    const bytes = encodeEntry(entry, ordinal, offset, nextSeq - this.#headFirstSeq);
    this.#prepared = { entry, ordinal, offset, bytes };
  }

  /** Call when bytes of the prepared entry's payload have changed. */
  amendPrepared(): void {
    const prepared = this.#prepared;
    if (prepared) sealEntry(prepared.bytes, prepared.entry.payload, prepared.ordinal, prepared.offset);
  }

  /** Returns the sequence number of the new record. */
  append(entry: Omit<LedgerEntry, "time"> & { time?: number | undefined }, options?: AppendOptions): number {
    if (entry !== this.#prepared?.entry) checkEntry(entry as LedgerEntry);
    if (this.#ring.nextSeq >= MAX_UINT32)
      throw new StoreError("full", "the ledger has used every sequence number");

    const place = this.#write(
      entry as LedgerEntry,
      this.#money ? this.#lastOrdinal : Infinity,
      options?.markLater,
    );
    if (entry.money) {
      this.#money ??= place;
      this.#lastMoneySeq = this.#ring.nextSeq;
    }
    return this.#ring.nextSeq++;
  }

  /** Gives the last record its commit mark. If the flash refuses, that is left to `maintain`. */
  mark(): void {
    try {
      if (this.#uncommittedAt !== undefined) this.#commit(this.#uncommittedAt);
    } catch (error) {
      // The record counts without its mark, so its caller must not be told that it failed.
      if (!hasCode(error, "damaged")) throw error;
    }
  }

  /** Declares that the records up to `seq` are safe elsewhere. A lower number than before changes nothing. */
  acknowledge(seq: number): void {
    checkInteger("seq", seq, 0, this.#ring.nextSeq - 1);
    if (seq <= this.#acknowledgedSeq) return;
    const money = runAtOnce(this.#findMoneyAfter(seq));
    const frees = !money || !this.#money || money.ordinal > this.#money.ordinal;
    const entry = { type: ACKNOWLEDGEMENT, payload: int32Bytes(seq), time: undefined, money: false };
    if (this.#ring.head > this.#lastOrdinal) {
      // This is the sector kept for acknowledgements. Its second half is for one that makes room.
      if (!frees && this.#freeAt > SECTOR_BYTES / 2) {
        throw new StoreError("full", "the ledger is full: acknowledge a larger part of it at once");
      }
      if (frees && this.#freeAt + recordBytes(entry) > SECTOR_BYTES) this.#released = true;
    }
    this.#write(entry, frees ? Infinity : this.#lastOrdinal + 1);
    this.#acknowledgedSeq = seq;
    this.#money = money;
  }

  /** Records from `from` on, or from it back; by default all. Lost records show as a jump in `seq`. */
  read(options: { from?: number | undefined; backward?: boolean | undefined } = {}): Generator<StoredEntry> {
    const { from, backward = false } = options;
    if (from !== undefined) checkInteger("from", from, 0, Number.MAX_SAFE_INTEGER);
    if (checkBoolean("backward", backward)) return readBackward(this.#ring, from ?? Infinity);
    return readForward(this.#ring, from ?? 0);
  }

  /** Some sectors in the compact form, from the one that holds record `from`. */
  frames(from: number): Generator<Uint8Array> {
    return ledgerFrames(this.#ring, this.#medium, from);
  }

  /** The number of the `count`th record from the end, or of the oldest. Quicker than reading them. */
  startOfLast(count: number): Steps<number> {
    return startOfLast(this.#ring, count);
  }

  *#replay(opening: Opening): Steps {
    const start = this.#ring.offsetOf(opening.ordinal);
    const scan = this.#ring.scan(opening);
    this.#headFirstSeq = opening.firstSeq;
    this.#acknowledgedSeq = opening.acknowledgedSeq;
    this.#lastMoneySeq = opening.lastMoneySeq;
    for (let at = scan.next(); at !== undefined; at = scan.next()) {
      const record = scan.decode(at);
      if (record?.type === ACKNOWLEDGEMENT) this.#acknowledgedSeq = getUint(record.payload, 0, 4);
      else if (record?.money) this.#lastMoneySeq = record.seq;
      this.#uncommittedAt = scan.isCommitted(at) ? undefined : start + at + FLAGS_AT;
      yield;
    }
    if (scan.damaged) this.#medium.noteDamage(start);
    // Where damage hides the end, pass over every number that could have been given out there.
    this.#ring.nextSeq = scan.nextSeq + (scan.freeAt === undefined ? maxRecordsAfter(scan.end) : 0);
    this.#freeAt = scan.freeAt ?? SECTOR_BYTES;
  }

  *#findMoneyAfter(seq: number): Steps<Place | undefined> {
    const ring = this.#ring;
    const oldest = ring.oldest;
    if (!oldest || this.#lastMoneySeq <= seq) return undefined;
    const opening = ring.lastOpening(oldest.ordinal, ring.head, (it) => it.lastMoneySeq <= seq) ?? oldest;
    const scan = ring.scan(opening);
    for (let at = scan.next(); at !== undefined; at = scan.next()) {
      if (scan.seq <= seq) continue;
      if (scan.decode(at)?.money) return { ordinal: opening.ordinal, offset: at };
      yield;
    }
    // The record is damaged. Keep what is left of it, and all that follows.
    return { ordinal: opening.ordinal, offset: FIRST_RECORD_AT };
  }

  /** The last sector that may take records. One more is kept, so that a full ledger can be acknowledged. */
  get #lastOrdinal(): number {
    return (this.#money?.ordinal ?? Math.max(0, this.#ring.head)) + this.#medium.sectors - 2;
  }

  /** Allows for the end of a sector being lost to a record that does not fit there. */
  #bytesUpTo(ordinal: number): number {
    const free = SECTOR_BYTES - this.#freeAt;
    const further = ordinal - this.#ring.head;
    if (further <= 0) return further === 0 ? free : 0;
    return (
      Math.max(0, free - MAX_RECORD_BYTES) + (further - 1) * (RECORD_SPACE - MAX_RECORD_BYTES) + RECORD_SPACE
    );
  }

  #write(entry: LedgerEntry, lastOrdinal: number, markLater?: boolean): Place {
    const ring = this.#ring;
    const opens = this.#freeAt + recordBytes(entry) > SECTOR_BYTES;
    const ordinal = ring.head + (opens ? 1 : 0);
    if (ordinal > lastOrdinal) {
      throw new StoreError(
        "full",
        "the ledger is full of payments that await export: export and acknowledge them",
      );
    }
    if (opens && this.#spare !== "ready") throw busyError("ledger");

    const offset = opens ? FIRST_RECORD_AT : this.#freeAt;
    const prepared = this.#prepared;
    this.#prepared = undefined;
    const record =
      prepared?.entry === entry && prepared.ordinal === ordinal && prepared.offset === offset
        ? prepared.bytes
        : encodeEntry(entry, ordinal, offset, opens ? 0 : ring.nextSeq - this.#headFirstSeq);
    const at = ring.offsetOf(ordinal) + offset;
    let readable = true;
    if (opens) readable = this.#open(record);
    else this.#medium.write(at, record);
    const stored = this.#medium.read(at, record.length);
    stored[FLAGS_AT] |= COMMITTED;
    if (!readable || !sameBytes(stored, record)) {
      // Give up the rest of this sector. With one spare, this recurs at most once more.
      this.#medium.noteDamage(at);
      this.#freeAt = SECTOR_BYTES;
      return this.#write(entry, lastOrdinal, markLater);
    }
    this.#freeAt = offset + record.length;

    // A tap is waiting, so after two page writes the commit mark is left to `maintain`.
    const wroteTwice = opens ? ordinal > 0 : (offset % PAGE_BYTES) + record.length > PAGE_BYTES;
    this.#uncommittedAt = at + FLAGS_AT;
    if (!wroteTwice && !markLater) this.mark();
    return { ordinal, offset };
  }

  /** Makes the spare the head, and tells whether its header can be read. */
  #open(firstRecord: Uint8Array): boolean {
    const ring = this.#ring;
    const ordinal = ring.head + 1;
    const header = ring.encodeOpening({
      ordinal,
      firstSeq: ring.nextSeq,
      acknowledgedSeq: this.#acknowledgedSeq,
      lastMoneySeq: this.#lastMoneySeq,
    });
    // If the flash throws, the next record must be written here too, so that it destroys the one that was
    // reported as failed.
    this.#freeAt = SECTOR_BYTES;
    this.#medium.write(ring.offsetOf(ordinal) + OPENING_AT, joinBytes(header, firstRecord));
    if (ordinal > 0) ring.handOn(ring.head);
    const opening = ring.opening(ordinal);
    ring.head = ordinal;
    this.#freeAt = FIRST_RECORD_AT;
    this.#headFirstSeq = ring.nextSeq;
    this.#spare = "stale";
    this.#released = false;
    ring.oldest ??= opening;
    return opening !== undefined;
  }

  #commit(flagsAt: number): void {
    this.#medium.clearBits(flagsAt, COMMITTED);
    this.#uncommittedAt = undefined;
  }
}
