import { allows, sectorRights } from "./access.js";
import type { DataRights, KeyType, SectorRights, TrailerRights } from "./access.js";
import { sameBytes } from "./bytes.js";
import { dumpImage, factoryImage } from "./image.js";
import type { CardImage, CardSize, Identity } from "./image.js";
import {
  ACCESS_AT,
  BLOCK_BYTES,
  KEY_A_AT,
  KEY_B_AT,
  KEY_BYTES,
  isTrailer,
  sectorOf,
  trailerOf,
} from "./layout.js";
import { formatValueBlock, parseValueBlock } from "./value-block.js";
import type { StoredValue } from "./value-block.js";

/** `cascade` is a card with a 7-byte UID waiting for a second level of selection, which never comes. */
export type CardState = "idle" | "ready" | "cascade" | "active" | "authenticated" | "halt";

/** Why a card sent a NAK: no right to the block, no value to work on, or a result beyond 32 bits. */
export type Refusal = "denied" | "no-value" | "overflow";

export type ValueAction = "increment" | "decrement" | "restore";

const CASCADE_TAG = 0x88;
const SAK_CASCADE = 0x04;

/**
 * A MIFARE Classic card, without the cipher. Each method from `request` to `transfer` is one frame from the
 * reader and returns the answer, or undefined for silence. Time is the business of the reader's field.
 */
export class Card {
  /** The live bytes. */
  readonly memory: Uint8Array;
  readonly uid: Uint8Array;
  readonly atqa: number;
  readonly sak: number;
  /** How often each block has been programmed, torn writes included. */
  readonly writeCounts: Uint32Array;

  readonly #serial: Uint8Array;
  #state: CardState = "idle";
  #fallback: "idle" | "halt" = "idle";
  #sector = 0;
  #key: KeyType = "A";
  #transferBuffer: StoredValue | undefined;

  private constructor({ memory, uid, atqa, sak }: CardImage) {
    this.memory = memory;
    this.uid = uid;
    this.atqa = atqa;
    this.sak = sak;
    this.writeCounts = new Uint32Array(memory.length / BLOCK_BYTES);
    this.#serial = uid.length === 4 ? uid : Uint8Array.of(CASCADE_TAG, uid[0], uid[1], uid[2]);
  }

  static factory(uid: Uint8Array, size: CardSize = "1k"): Card {
    return new Card(factoryImage(uid, size));
  }

  /** A card holding a copy of a raw dump. `identity` overrides what the dump implies. */
  static fromImage(memory: Uint8Array, identity: Partial<Identity> = {}): Card {
    return new Card(dumpImage(memory, identity));
  }

  /** Another card with the same identity and memory, unworn and out of the field. */
  copy(): Card {
    return new Card({ memory: this.memory.slice(), uid: this.uid.slice(), atqa: this.atqa, sak: this.sak });
  }

  get state(): CardState {
    return this.#state;
  }

  /** A live view of one block, whatever its access conditions. */
  block(block: number): Uint8Array {
    return this.memory.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES);
  }

  /** Programs a block, with what `write` or `transfer` accepted or with what a tear left of it. */
  program(block: number, contents: Uint8Array): void {
    this.memory.set(contents, block * BLOCK_BYTES);
    this.writeCounts[block]++;
  }

  losePower(): void {
    this.#fallback = "idle";
    this.dropBack();
  }

  /** What any unexpected or unintelligible frame does. */
  dropBack(): undefined {
    this.#state = this.#fallback;
    this.#transferBuffer = undefined;
  }

  request(wakeHalted: boolean): number | undefined {
    if (this.#state !== "idle" && !(this.#state === "halt" && wakeHalted)) return this.dropBack();
    this.#state = "ready";
    return this.atqa;
  }

  anticollision(): Uint8Array | undefined {
    return this.#state === "ready" ? this.#serial : this.dropBack();
  }

  select(serial: Uint8Array): number | undefined {
    if (this.#state !== "ready" || !sameBytes(serial, this.#serial)) return this.dropBack();
    const complete = this.uid.length === 4;
    this.#state = complete ? "active" : "cascade";
    return complete ? this.sak : SAK_CASCADE;
  }

  halt(): undefined {
    if (this.#selected) this.#fallback = "halt";
    return this.dropBack();
  }

  /** False when the card sent its challenge but the key was wrong, or it has no such sector. */
  authenticate(keyType: KeyType, sector: number, key: Uint8Array): boolean | undefined {
    if (!this.#selected) return this.dropBack();
    const keyAt = keyType === "A" ? KEY_A_AT : KEY_B_AT;
    if (!sameBytes(key, this.block(trailerOf(sector)).subarray(keyAt, keyAt + KEY_BYTES))) {
      this.dropBack();
      return false;
    }
    this.#state = "authenticated";
    this.#sector = sector;
    this.#key = keyType;
    this.#transferBuffer = undefined;
    return true;
  }

  read(block: number): Uint8Array | Refusal | undefined {
    if (!this.#selected) return this.dropBack();
    this.#transferBuffer = undefined;
    if (!isTrailer(block))
      return this.#may("read", block) ? this.block(block).slice() : this.#refuse("denied");
    const rights = this.#rightsOver(block)?.trailer;
    if (!rights || !allows(rights.readBits, this.#key)) return this.#refuse("denied");
    const visible = this.block(block).slice().fill(0, KEY_A_AT, ACCESS_AT);
    return allows(rights.readKeyB, this.#key) ? visible : visible.fill(0, KEY_B_AT);
  }

  /** Returns what the block is to hold. Nothing changes until `program`. */
  write(block: number, data: Uint8Array): Uint8Array | Refusal | undefined {
    if (!this.#selected) return this.dropBack();
    this.#transferBuffer = undefined;
    if (!isTrailer(block)) return block !== 0 && this.#may("write", block) ? data : this.#refuse("denied");
    const rights = this.#rightsOver(block)?.trailer;
    return (rights && this.#mergeTrailer(block, data, rights)) ?? this.#refuse("denied");
  }

  /** Fills the transfer buffer. `operand` is signed, and restore ignores it. */
  calculate(action: ValueAction, block: number, operand: number): true | Refusal | undefined {
    if (!this.#selected) return this.dropBack();
    if (!this.#may(action === "increment" ? "increment" : "decrement", block)) return this.#refuse("denied");
    const stored = parseValueBlock(this.block(block));
    if (!stored) return this.#refuse("no-value");
    const value = stored.value + { increment: operand, decrement: -operand, restore: 0 }[action];
    if (value !== (value | 0)) return this.#refuse("overflow");
    this.#transferBuffer = { value, address: stored.address };
    return true;
  }

  /** Returns what the block is to hold. Nothing changes until `program`. */
  transfer(block: number, needsValueBlock: boolean): Uint8Array | Refusal | undefined {
    if (!this.#selected) return this.dropBack();
    if (block === 0 || !this.#may("decrement", block)) return this.#refuse("denied");
    const buffer = this.#transferBuffer;
    if (!buffer || (needsValueBlock && !parseValueBlock(this.block(block)))) return this.#refuse("no-value");
    this.#transferBuffer = undefined;
    return formatValueBlock(buffer);
  }

  get #selected(): boolean {
    return this.#state === "active" || this.#state === "authenticated";
  }

  #refuse(refusal: Refusal): Refusal {
    this.dropBack();
    return refusal;
  }

  /** Read afresh at each access, so that a new trailer binds the session that wrote it. */
  #rightsOver(block: number): SectorRights | undefined {
    if (this.#state !== "authenticated" || sectorOf(block) !== this.#sector) return undefined;
    const rights = sectorRights(this.block(trailerOf(this.#sector)).subarray(ACCESS_AT));
    // A key B that can be read is mere data: it authenticates, but opens nothing.
    return this.#key === "B" && rights?.trailer.readKeyB !== "-" ? undefined : rights;
  }

  #may(action: keyof DataRights, block: number): boolean {
    const rights = isTrailer(block) ? undefined : this.#rightsOver(block);
    return rights !== undefined && allows(rights.data[block % 4][action], this.#key);
  }

  /** Fields that this key may not write keep their bytes, silently. Undefined if it may write none. */
  #mergeTrailer(block: number, data: Uint8Array, rights: TrailerRights): Uint8Array | undefined {
    const writable = [
      { who: rights.writeKeyA, start: KEY_A_AT, end: ACCESS_AT },
      { who: rights.writeBits, start: ACCESS_AT, end: KEY_B_AT },
      { who: rights.writeKeyB, start: KEY_B_AT, end: BLOCK_BYTES },
    ].filter(({ who }) => allows(who, this.#key));
    if (writable.length === 0) return undefined;
    const merged = this.block(block).slice();
    for (const { start, end } of writable) merged.set(data.subarray(start, end), start);
    return merged;
  }
}
