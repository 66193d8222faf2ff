import type { Steps } from "../steps.js";
import { decodeUtf8, encodeUtf8 } from "../utf8.js";
import {
  appendCrc,
  COMMITTED,
  crc24,
  endsWithCrc,
  getUint,
  isMarked,
  setUint,
  SUPERSEDED,
  usedLength,
} from "./encoding.js";
import type { Medium } from "./medium.js";

/** No UTF-8 text contains this byte, so no document can pass for a record. */
const TAG = 0xf8;
const MARK_AT = 1;
const NAME_AT = 2;
const KIND_AT = 17;
const LENGTH_AT = 18;
const TEXT_CRC_AT = 20;
const CRC_AT = 23;
export const VERSION_HEADER_BYTES = 26;

/** Text is moved this much at a time: at most five pages. */
const CHUNK_BYTES = 1024;

export const REMOVED = 0;
export const WRITTEN = 1;
/** The latest version was lost to damage. */
const LOST = 2;

export interface Version {
  kind: number;
  length: number;
  checksum: number;
}

export interface StoredVersion extends Version {
  at: number;
}

/** One bank of documents: each version is appended, and marks the one before it as superseded. */
export class DocumentLog {
  readonly latest = new Map<string, StoredVersion>();
  /** A version's header is damaged, so any document may have lost its latest version. */
  incomplete: boolean;
  versions = 0;
  readonly #medium: Medium;
  readonly #limit: number;
  #end: number;
  #unsettled: { at: number; previous: StoredVersion | undefined } | undefined;

  constructor(medium: Medium, start: number, limit: number, incomplete: boolean) {
    this.incomplete = incomplete;
    this.#medium = medium;
    this.#end = start;
    this.#limit = limit;
  }

  get freeBytes(): number {
    return this.#limit - this.#end;
  }

  get unsettled(): boolean {
    return this.#unsettled !== undefined;
  }

  *replay(): Steps {
    const used = yield* this.#usedEnd();
    while (this.#end < used) {
      yield;
      const at = this.#end;
      const header = this.#medium.read(at, VERSION_HEADER_BYTES);
      if (this.#isHeader(header, at)) this.#admit(header, at);
      else if (header[MARK_AT] === 0xff && usedLength(header) > 0) {
        // Torn, so no text was written after it.
        this.#end = Math.min(at + VERSION_HEADER_BYTES, this.#limit);
      } else {
        this.#medium.noteDamage(at);
        this.incomplete = true;
        this.#end = this.#findHeader(at + 1, used) ?? this.#limit;
      }
    }
    for (const { kind, at } of this.latest.values()) if (kind === LOST) this.#medium.noteDamage(at);
  }

  /** Undefined if the text fails its checksum. */
  text(version: StoredVersion): Uint8Array | undefined {
    const text = this.textPart(version, 0, version.length);
    return crc24(text) === version.checksum ? text : undefined;
  }

  textPart({ at }: StoredVersion, start: number, end: number): Uint8Array {
    return this.#medium.read(at + VERSION_HEADER_BYTES + start, end - start);
  }

  /**
   * Appends a version, yielding between its parts. The caller has seen that it fits. If the flash does
   * not take it, the result is false and the log takes no more.
   */
  *append(
    name: string,
    version: Version,
    part: (start: number, end: number) => Uint8Array,
  ): Generator<void, boolean> {
    const { kind, length, checksum } = version;
    const at = this.#end;
    const header = new Uint8Array(VERSION_HEADER_BYTES);
    header[0] = TAG;
    header[MARK_AT] = 0xff;
    header.set(encodeUtf8(name), NAME_AT);
    header[KIND_AT] = kind;
    setUint(header, LENGTH_AT, 2, length);
    setUint(header, TEXT_CRC_AT, 3, checksum);
    appendCrc(header, NAME_AT, CRC_AT);

    this.#end = this.#limit;
    if (!this.#medium.writeChecked(at, header)) return false;
    for (let done = 0; done < length; done += CHUNK_BYTES) {
      yield;
      const bytes = part(done, Math.min(done + CHUNK_BYTES, length));
      if (!this.#medium.writeChecked(at + VERSION_HEADER_BYTES + done, bytes)) return false;
    }
    this.#end = at + VERSION_HEADER_BYTES + length;
    this.#remember(name, { kind, length, checksum, at }, false);
    this.settle();
    return true;
  }

  /** Makes the marks of the last version, which a power cut may have kept from being made. */
  settle(): void {
    if (!this.#unsettled) return;
    const { at, previous } = this.#unsettled;
    if (previous) this.#medium.clearBits(previous.at + MARK_AT, SUPERSEDED);
    this.#medium.clearBits(at + MARK_AT, COMMITTED);
    this.#unsettled = undefined;
  }

  #admit(header: Uint8Array, at: number): void {
    const length = getUint(header, LENGTH_AT, 2);
    const version = { kind: header[KIND_AT], length, checksum: getUint(header, TEXT_CRC_AT, 3), at };
    const committed = isMarked(header[MARK_AT], COMMITTED);
    this.#end = at + VERSION_HEADER_BYTES + length;
    if (!committed && !this.text(version)) return;
    const padded = header.subarray(NAME_AT, KIND_AT);
    const name = decodeUtf8(padded.includes(0) ? padded.subarray(0, padded.indexOf(0)) : padded);
    // A superseded version stays the latest only if its successor is lost.
    const superseded = isMarked(header[MARK_AT], SUPERSEDED);
    this.#remember(
      name,
      superseded ? { kind: LOST, length: 0, checksum: crc24(header, 0, 0), at } : version,
      committed,
    );
  }

  #remember(name: string, version: StoredVersion, committed: boolean): void {
    this.#unsettled = committed ? undefined : { at: version.at, previous: this.latest.get(name) };
    this.latest.set(name, version);
    this.versions++;
  }

  #isHeader(header: Uint8Array, at: number): boolean {
    const fits = at + VERSION_HEADER_BYTES + getUint(header, LENGTH_AT, 2) <= this.#limit;
    return header[0] === TAG && fits && endsWithCrc(header, NAME_AT, CRC_AT);
  }

  #findHeader(from: number, end: number): number | undefined {
    for (let start = from; start < end; start += CHUNK_BYTES) {
      const chunk = this.#medium.read(start, Math.min(CHUNK_BYTES, end - start));
      for (let i = chunk.indexOf(TAG); i >= 0; i = chunk.indexOf(TAG, i + 1)) {
        if (this.#isHeader(this.#medium.read(start + i, VERSION_HEADER_BYTES), start + i)) return start + i;
      }
    }
    return undefined;
  }

  *#usedEnd(): Steps<number> {
    for (let end = this.#limit; end > this.#end; end -= CHUNK_BYTES) {
      const start = Math.max(this.#end, end - CHUNK_BYTES);
      const used = usedLength(this.#medium.read(start, end - start));
      if (used > 0) return start + used;
      yield;
    }
    return this.#end;
  }
}
