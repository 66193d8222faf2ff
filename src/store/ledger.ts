import type { FlashPartition } from "../board.js";
import { int32Bytes, joinBytes, sameBytes } from "../bytes.js";
import { checkBoolean, checkInteger } from "../check.js";
import { COMMITTED, getUint, MAX_UINT32 } from "./encoding.js";
import { busyError, hasCode, StoreError } from "./errors.js";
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
  mostRecordsAfter,
  RECORD_SPACE,
  recordBytes,
  type SectorScan,
} from "./ledger-sector.js";
import { Medium, PAGE_BYTES, SECTOR_BYTES } from "./medium.js";
import type { Store } from "./store.js";

interface Place {
  ordinal: number;
  offset: number;
}

/** Walks a sector to its end, and gives the offsets of the records that are wanted. */
function placesIn(scan: SectorScan, wanted: (seq: number) => boolean): Uint16Array {
  const places = new Uint16Array(mostRecordsAfter(FIRST_RECORD_AT));
  let count = 0;
  for (let at = scan.next(); at !== undefined; at = scan.next()) {
    if (wanted(scan.seqAt(at))) places[count++] = at;
  }
  return places.subarray(0, count);
}

/** An append-only log on a ring of sectors. The oldest sector gives way unless it holds unexported money. */
export class Ledger implements Store {
  readonly #medium: Medium;
  readonly #ring: LedgerRing;
  /** The ordinal of the sector being filled, or -1. */
  #head = -1;
  #headFirstSeq = 1;
  #freeAt = SECTOR_BYTES;
  #oldest: Opening | undefined;
  /** How far the sector after the head is from taking records. */
  #spare: "stale" | "retired" | "erased" | "ready" = "stale";
  #nextSeq = 1;
  #acknowledgedSeq = 0;
  #lastMoneySeq = 0;
  /** The oldest record of money that has not been acknowledged. */
  #money: Place | undefined;
  /** An acknowledgement that frees the oldest sector found no room, so that sector has to go first. */
  #released = false;
  /** The flags of the last record, if they still lack the mark that tells damage from a torn write. */
  #uncommittedAt: number | undefined;

  constructor(partition: FlashPartition) {
    const { sectors } = (this.#medium = new Medium(partition, "ledger", 3));
    const ring = (this.#ring = new LedgerRing(this.#medium));
    const newest = ring.survey();
    if (newest < 0) return;

    let last: Opening | undefined;
    for (let ordinal = newest; !last && ordinal > newest - sectors; ordinal--) last = ring.opening(ordinal);
    // A sector is stamped only after the one before it is opened.
    this.#head = ring.hasCommittedRecord(newest) ? newest : newest - 1;
    if (last) {
      this.#head = Math.max(this.#head, last.ordinal + (ring.wasHandedOn(last.ordinal) ? 1 : 0));
      this.#replay(last);
    }
    for (let lost = (last?.ordinal ?? -1) + 1; lost <= this.#head; lost++) {
      this.#medium.noteDamage(ring.offsetOf(lost));
      this.#nextSeq += mostRecordsAfter(FIRST_RECORD_AT);
      this.#freeAt = SECTOR_BYTES;
    }
    if (newest > this.#head && ring.isUntouched(newest)) this.#spare = "ready";
    this.#oldest = ring.opening(this.#head + 1 - sectors) ?? this.#oldestBesidesSpare();
    this.#money = this.#findMoneyAfter(this.#acknowledgedSeq);
  }

  get damage(): number {
    return this.#medium.damage;
  }

  /** The oldest number still held. It equals `nextSeq` in an empty ledger. */
  get firstSeq(): number {
    return this.#oldest?.firstSeq ?? this.#nextSeq;
  }

  get nextSeq(): number {
    return this.#nextSeq;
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
    const used = (this.#head - ordinal) * RECORD_SPACE + this.#freeAt - offset;
    return Math.min(1, used / ((this.#medium.sectors - 2) * RECORD_SPACE + SECTOR_BYTES - offset));
  }

  /** Records of this many bytes, overhead included, are sure to fit before `append` reports `full`. */
  get roomBytes(): number {
    return this.#bytesUpTo(this.#lastOrdinal);
  }

  /** As `roomBytes`, but with no call of `maintain()`. */
  get readyBytes(): number {
    return this.#bytesUpTo(Math.min(this.#lastOrdinal, this.#head + (this.#spare === "ready" ? 1 : 0)));
  }

  get needsMaintenance(): boolean {
    if (this.#uncommittedAt !== undefined) return true;
    return this.#spare !== "ready" && (this.#head <= this.#lastOrdinal || this.#released);
  }

  maintain(): void {
    if (!this.needsMaintenance) return;
    const ordinal = this.#head + 1;
    if (this.#uncommittedAt !== undefined) this.#commit(this.#uncommittedAt);
    else if (this.#spare === "stale") {
      this.#ring.retire(ordinal);
      this.#oldest = this.#oldestBesidesSpare();
      this.#spare = "retired";
    } else if (this.#spare === "retired") {
      this.#medium.erase(this.#ring.offsetOf(ordinal));
      this.#spare = "erased";
    } else {
      this.#ring.stamp(ordinal);
      this.#spare = "ready";
    }
  }

  /** Returns the sequence number of the new record. */
  append(entry: Omit<LedgerEntry, "time"> & { time?: number | undefined }): number {
    const { type, payload, time, money } = entry;
    checkInteger("type", type, 1, 254);
    if (!(payload instanceof Uint8Array) || payload.length > MAX_PAYLOAD_BYTES) {
      throw new RangeError(`payload must be a Uint8Array of at most ${MAX_PAYLOAD_BYTES} bytes`);
    }
    if (time !== undefined) checkInteger("time", time, 0, MAX_UINT32);
    checkBoolean("money", money);
    if (this.#nextSeq >= MAX_UINT32)
      throw new StoreError("full", "the ledger has used every sequence number");

    const place = this.#write({ type, payload, time, money }, this.#money ? this.#lastOrdinal : Infinity);
    if (money) {
      this.#money ??= place;
      this.#lastMoneySeq = this.#nextSeq;
    }
    return this.#nextSeq++;
  }

  /** Declares that the records up to `seq` are safe elsewhere. A lower number than before changes nothing. */
  acknowledge(seq: number): void {
    checkInteger("seq", seq, 0, this.#nextSeq - 1);
    if (seq <= this.#acknowledgedSeq) return;
    const money = this.#findMoneyAfter(seq);
    const frees = !money || !this.#money || money.ordinal > this.#money.ordinal;
    const entry = { type: ACKNOWLEDGEMENT, payload: int32Bytes(seq), time: undefined, money: false };
    if (this.#head > this.#lastOrdinal) {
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
    return checkBoolean("backward", backward) ? this.#backward(from ?? Infinity) : this.#forward(from ?? 0);
  }

  /**
   * The number of the `count`th record from the end, or of the oldest. It counts records, since damage makes
   * the numbers jump, and is quicker than reading them as it takes few checksums.
   */
  startOfLast(count: number): number {
    let start = this.#nextSeq;
    for (let ordinal = this.#head; count > 0 && ordinal >= (this.#oldest?.ordinal ?? Infinity); ordinal--) {
      const opening = this.#ring.firstOpening(ordinal, ordinal);
      if (!opening) continue;
      const scan = this.#ring.scan(opening);
      // An acknowledgement takes no number.
      const places = placesIn(scan, (seq) => seq < scan.nextSeq);
      const found = places.length;
      if (found > 0) start = scan.seqAt(places[Math.max(0, found - count)]);
      count -= found;
    }
    return start;
  }

  *#forward(from: number): Generator<StoredEntry> {
    let opening = from < this.#nextSeq ? (this.#openingFor(from) ?? this.#oldest) : undefined;
    while (opening) {
      const { ordinal } = opening;
      const wasHead = ordinal === this.#head;
      const endSeq = this.#endSeqOf(ordinal);
      const scan = this.#ring.scan(opening);
      for (let at = scan.next(); at !== undefined; at = scan.next()) {
        const record = scan.seqAt(at) >= from ? this.#decode(ordinal, scan, at) : undefined;
        if (!record || record.seq >= (endSeq ?? Infinity)) continue;
        from = record.seq + 1;
        yield record;
      }
      const grown = wasHead && endSeq !== this.#nextSeq;
      if (!grown) this.#checkEnd(ordinal, scan, endSeq);
      const next = Math.max(grown ? ordinal : ordinal + 1, this.#oldest?.ordinal ?? Infinity);
      opening = this.#ring.firstOpening(next, this.#head);
    }
  }

  *#backward(from: number): Generator<StoredEntry> {
    let ordinal = this.#openingFor(from)?.ordinal ?? -1;
    for (; this.#oldest && ordinal >= this.#oldest.ordinal; ordinal--) {
      const opening = this.#ring.firstOpening(ordinal, ordinal);
      if (!opening) continue;
      const scan = this.#ring.scan(opening);
      const endSeq = this.#endSeqOf(ordinal);
      const offsets = placesIn(scan, (seq) => seq <= from && seq < (endSeq ?? Infinity));
      let count = offsets.length;
      this.#checkEnd(ordinal, scan, endSeq);
      while (count > 0) {
        const record = this.#decode(ordinal, scan, offsets[--count]);
        if (record) yield record;
      }
    }
  }

  #decode(ordinal: number, scan: SectorScan, at: number): StoredEntry | undefined {
    const record = scan.decode(at);
    if (scan.damaged) this.#medium.noteDamage(this.#ring.offsetOf(ordinal));
    return record?.type === ACKNOWLEDGEMENT ? undefined : record;
  }

  /** Records that have faded to blank show only in the number that comes after their sector. */
  #checkEnd(ordinal: number, scan: SectorScan, endSeq = 0): void {
    if (scan.damaged || scan.nextSeq < endSeq) this.#medium.noteDamage(this.#ring.offsetOf(ordinal));
  }

  /** The number that comes after a sector. A record in it that bears this one was refused by `append`. */
  #endSeqOf(ordinal: number): number | undefined {
    return ordinal === this.#head ? this.#nextSeq : this.#ring.opening(ordinal + 1)?.firstSeq;
  }

  #openingFor(seq: number): Opening | undefined {
    if (!this.#oldest) return undefined;
    return this.#ring.lastOpening(this.#oldest.ordinal, this.#head, ({ firstSeq }) => firstSeq <= seq);
  }

  #oldestBesidesSpare(): Opening | undefined {
    return this.#ring.firstOpening(Math.max(0, this.#head + 2 - this.#medium.sectors), this.#head);
  }

  #replay(opening: Opening): void {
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
    }
    if (scan.damaged) this.#medium.noteDamage(start);
    // Where damage hides the end, pass over every number that could have been given out there.
    this.#nextSeq = scan.nextSeq + (scan.freeAt === undefined ? mostRecordsAfter(scan.end) : 0);
    this.#freeAt = scan.freeAt ?? SECTOR_BYTES;
  }

  #findMoneyAfter(seq: number): Place | undefined {
    const oldest = this.#oldest;
    if (!oldest || this.#lastMoneySeq <= seq) return undefined;
    const opening =
      this.#ring.lastOpening(oldest.ordinal, this.#head, (it) => it.lastMoneySeq <= seq) ?? oldest;
    const scan = this.#ring.scan(opening);
    for (let at = scan.next(); at !== undefined; at = scan.next()) {
      if (scan.seqAt(at) > seq && scan.decode(at)?.money) return { ordinal: opening.ordinal, offset: at };
    }
    // The record is damaged. Keep what is left of it, and all that follows.
    return { ordinal: opening.ordinal, offset: FIRST_RECORD_AT };
  }

  /** The last sector that may take records. One more is kept, so that a full ledger can be acknowledged. */
  get #lastOrdinal(): number {
    return (this.#money?.ordinal ?? Math.max(0, this.#head)) + this.#medium.sectors - 2;
  }

  /** Allows for the end of a sector being lost to a record that does not fit there. */
  #bytesUpTo(ordinal: number): number {
    const free = SECTOR_BYTES - this.#freeAt;
    const further = ordinal - this.#head;
    if (further <= 0) return further === 0 ? free : 0;
    return (
      Math.max(0, free - MAX_RECORD_BYTES) + (further - 1) * (RECORD_SPACE - MAX_RECORD_BYTES) + RECORD_SPACE
    );
  }

  #write(entry: LedgerEntry, lastOrdinal: number): Place {
    const opens = this.#freeAt + recordBytes(entry) > SECTOR_BYTES;
    const ordinal = this.#head + (opens ? 1 : 0);
    if (ordinal > lastOrdinal) {
      throw new StoreError(
        "full",
        "the ledger is full of payments that await export: export and acknowledge them",
      );
    }
    if (opens && this.#spare !== "ready") throw busyError("ledger");

    const offset = opens ? FIRST_RECORD_AT : this.#freeAt;
    const record = encodeEntry(entry, ordinal, offset, opens ? 0 : this.#nextSeq - this.#headFirstSeq);
    const at = this.#ring.offsetOf(ordinal) + offset;
    let readable = true;
    if (opens) readable = this.#open(record);
    else this.#medium.write(at, record);
    const stored = this.#medium.read(at, record.length);
    stored[FLAGS_AT] |= COMMITTED;
    if (!readable || !sameBytes(stored, record)) {
      // Give up the rest of this sector. With one spare, this recurs at most once more.
      this.#medium.noteDamage(at);
      this.#freeAt = SECTOR_BYTES;
      return this.#write(entry, lastOrdinal);
    }
    this.#freeAt = offset + record.length;

    // Someone waits at the door: after two page writes, the mark is left to maintain().
    const wroteTwice = opens ? ordinal > 0 : (offset % PAGE_BYTES) + record.length > PAGE_BYTES;
    this.#uncommittedAt = at + FLAGS_AT;
    try {
      if (!wroteTwice) this.#commit(at + FLAGS_AT);
    } catch (error) {
      // The record counts without its mark, so its caller must not be told that it failed.
      if (!hasCode(error, "damaged")) throw error;
    }
    return { ordinal, offset };
  }

  /** Makes the spare the head, and tells whether its header can be read. */
  #open(firstRecord: Uint8Array): boolean {
    const ordinal = this.#head + 1;
    const header = this.#ring.encodeOpening({
      ordinal,
      firstSeq: this.#nextSeq,
      acknowledgedSeq: this.#acknowledgedSeq,
      lastMoneySeq: this.#lastMoneySeq,
    });
    // If the flash throws, the next record must come here too, and spoil the one that was refused.
    this.#freeAt = SECTOR_BYTES;
    this.#medium.write(this.#ring.offsetOf(ordinal) + OPENING_AT, joinBytes(header, firstRecord));
    if (ordinal > 0) this.#ring.handOn(this.#head);
    const opening = this.#ring.opening(ordinal);
    this.#head = ordinal;
    this.#freeAt = FIRST_RECORD_AT;
    this.#headFirstSeq = this.#nextSeq;
    this.#spare = "stale";
    this.#released = false;
    this.#oldest ??= opening;
    return opening !== undefined;
  }

  #commit(flagsAt: number): void {
    this.#medium.clearBits(flagsAt, COMMITTED);
    this.#uncommittedAt = undefined;
  }
}
