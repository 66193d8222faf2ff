import type { FlashPartition } from "../board/board.js";
import { messageOf } from "../check.js";
import { type Steps, runAtOnce } from "../steps.js";
import { decodeUtf8, encodeUtf8 } from "../utf8.js";
import { BANK_HEADER_SPACE, bankBytesOf, BankPair } from "./bank-pair.js";
import { Compaction } from "./compaction.js";
import {
  DocumentLog,
  REMOVED,
  type StoredVersion,
  type Version,
  VERSION_HEADER_BYTES,
  WRITTEN,
} from "./document-log.js";
import { crc24, magicOf, type Stamp } from "./encoding.js";
import { busyError, StoreError } from "./errors.js";
import { Medium, SECTOR_BYTES } from "./medium.js";
import type { RunMount, Store } from "./store.js";

/** As JSON in UTF-8. */
export const MAX_DOCUMENT_BYTES = 3584;

const LABEL = "document store";
const STAMP: Stamp = { magic: magicOf("WkDo"), label: LABEL };
const MAX_DOCUMENTS = 32;
const MAX_VERSION_BYTES = VERSION_HEADER_BYTES + MAX_DOCUMENT_BYTES;
const SHORT_VERSION_BYTES = VERSION_HEADER_BYTES + 48;
/** Even a full store takes this much between compactions. */
const SLACK_BYTES = 896;
/** Bounds the work of mounting. */
const VERSIONS_BEFORE_COMPACTION = 256;

function checkName(name: string): void {
  if (typeof name === "string" && /^[ -~]{1,15}$/.test(name)) return;
  throw new RangeError("the name of a document must be 1 to 15 printable ASCII characters");
}

function encodeDocument(name: string, value: unknown): Uint8Array {
  let json: string | undefined;
  try {
    json = JSON.stringify(value);
  } catch (error) {
    throw new RangeError(`document "${name}" cannot be written as JSON: ${messageOf(error)}`);
  }
  if (json === undefined) throw new RangeError(`document "${name}" cannot be written as JSON`);
  const text = json.length <= MAX_DOCUMENT_BYTES ? encodeUtf8(json) : undefined;
  if (text && text.length <= MAX_DOCUMENT_BYTES) return text;
  throw new RangeError(`document "${name}" is larger than ${MAX_DOCUMENT_BYTES} bytes`);
}

/** Once a name has been lost, only a record of its removal proves that a document is absent. */
function outlivesCompaction(log: DocumentLog, version: Version): boolean {
  return version.kind !== REMOVED || log.incomplete;
}

/** Named JSON documents, each replaced atomically. */
export class Documents implements Store {
  readonly #medium: Medium;
  readonly #pair: BankPair;
  readonly #logBytes: number;
  readonly #compaction = new Compaction();
  #log: DocumentLog | undefined;
  #compactionDue: boolean;

  constructor(partition: FlashPartition, run: RunMount = runAtOnce) {
    this.#medium = new Medium(partition, LABEL, 4);
    this.#logBytes = bankBytesOf(this.#medium) - 2 * BANK_HEADER_SPACE;
    this.#pair = new BankPair(this.#medium, STAMP, BANK_HEADER_SPACE + this.#logBytes);
    this.#compactionDue = !this.#pair.lost;
    run(this.#mount());
  }

  *#mount(): Steps {
    const { activeStart, summary } = this.#pair;
    if (activeStart === undefined) return;
    this.#log = this.#logAt(activeStart, summary[0] !== 0);
    yield* this.#log.replay();
    this.#reviewRoom(this.#log);
  }

  get damage(): number {
    return this.#medium.damage;
  }

  /** Of the documents that are there, readable or not. */
  get count(): number {
    return this.#log ? this.#live(this.#log).count : 0;
  }

  /** Even a short document would find the store busy. */
  get blocked(): boolean {
    return this.#compactionDue && (this.#log?.freeBytes ?? 0) < SHORT_VERSION_BYTES;
  }

  /** Throws `busy` now, if writing a short document would. */
  checkRoom(): void {
    if (this.blocked) throw busyError(LABEL);
  }

  get needsMaintenance(): boolean {
    return this.#compactionDue || this.#unsettled;
  }

  maintain(): void {
    if (this.#unsettled) this.#settle();
    else if (this.#compactionDue) this.#compaction.advance(() => this.#compact());
  }

  /** Undefined if absent. A document that throws `damaged` does so until it is written or removed. */
  read(name: string): unknown {
    checkName(name);
    if (this.#isAbsent(name)) return undefined;
    const version = this.#log?.latest.get(name);
    const text = version?.kind === WRITTEN ? this.#log?.text(version) : undefined;
    if (text) return JSON.parse(decodeUtf8(text));
    if (version) this.#medium.noteDamage(version.at);
    throw new StoreError("damaged", `document "${name}" is damaged or may have been lost: write it again`);
  }

  write(name: string, value: unknown): void {
    checkName(name);
    this.#append(name, WRITTEN, encodeDocument(name, value));
  }

  remove(name: string): void {
    checkName(name);
    if (this.#isAbsent(name)) this.#settle();
    else this.#append(name, REMOVED, new Uint8Array(0));
  }

  #isAbsent(name: string): boolean {
    if (!this.#log) return !this.#pair.lost;
    const version = this.#log.latest.get(name);
    return version ? version.kind === REMOVED : !this.#log.incomplete;
  }

  #append(name: string, kind: number, text: Uint8Array): void {
    const log = this.#log;
    const bytes = VERSION_HEADER_BYTES + text.length;
    if (log) this.#checkCapacity(log, name, bytes);
    if (log && bytes <= log.freeBytes) {
      this.#settle();
      const version = { kind, length: text.length, checksum: crc24(text) };
      const parts = log.append(name, version, (start, end) => text.subarray(start, end));
      let part = parts.next();
      while (!part.done) part = parts.next();
      this.#reviewRoom(log);
      if (part.value) return;
    }
    // This is also what restarts a store whose headers are lost: damage alone never does.
    this.#compactionDue = true;
    throw busyError(LABEL);
  }

  #checkCapacity(log: DocumentLog, name: string, bytes: number): void {
    const before = log.latest.get(name);
    const others = this.#live(log, name);
    const capacity = this.#logBytes - MAX_VERSION_BYTES - SLACK_BYTES;
    const grows = !before || bytes > VERSION_HEADER_BYTES + before.length;
    if (grows && (others.count >= MAX_DOCUMENTS || others.bytes + bytes > capacity)) {
      const limits = `${MAX_DOCUMENTS} documents and ${capacity} bytes`;
      throw new StoreError("full", `no room for document "${name}": the store holds at most ${limits}`);
    }
  }

  #live(log: DocumentLog, except?: string): { count: number; bytes: number } {
    const live = { count: 0, bytes: 0 };
    for (const [name, version] of log.latest) {
      if (name === except || !outlivesCompaction(log, version)) continue;
      live.count++;
      live.bytes += VERSION_HEADER_BYTES + version.length;
    }
    return live;
  }

  #reviewRoom(log: DocumentLog): void {
    const crowded = log.freeBytes < MAX_VERSION_BYTES || log.versions >= VERSIONS_BEFORE_COMPACTION;
    const worthwhile = crowded && this.#live(log).bytes < this.#logBytes - log.freeBytes;
    this.#compactionDue = worthwhile || this.#compaction.running;
  }

  *#compact(): Generator<void> {
    const old = this.#log;
    const start = this.#pair.spareStart;
    for (let at = 0; at < this.#logBytes; at += SECTOR_BYTES) yield this.#medium.erase(start + at);
    const log = this.#logAt(start, old?.incomplete ?? this.#pair.lost);
    // Documents may change between slices, so repeat until a pass finds nothing to copy.
    const copied = new Set<StoredVersion>();
    for (let before = -1; old && copied.size > before;) {
      before = copied.size;
      for (const [name, version] of old.latest) {
        if (copied.has(version) || !(outlivesCompaction(old, version) || log.latest.has(name))) continue;
        copied.add(version);
        // The checksum is copied unchecked, so that damaged text stays known as damaged.
        if (!(yield* log.append(name, version, (from, to) => old.textPart(version, from, to)))) return;
        yield;
      }
    }
    this.#log = log;
    this.#reviewRoom(log);
    this.#pair.switchBanks([log.incomplete ? 1 : 0, 0]);
  }

  #logAt(bankStart: number, incomplete: boolean): DocumentLog {
    const start = bankStart + BANK_HEADER_SPACE;
    return new DocumentLog(this.#medium, start, start + this.#logBytes, incomplete);
  }

  get #unsettled(): boolean {
    return this.#pair.unsettled || this.#log?.unsettled === true;
  }

  #settle(): void {
    this.#pair.settle();
    this.#log?.settle();
  }
}
