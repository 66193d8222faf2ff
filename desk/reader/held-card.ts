/** A card that stays on the reader. Whenever it drops out, it is selected and authenticated anew. */

import { sameBytes, toHex } from "../../src/bytes.js";
import { type CardSize, SECTOR_COUNTS, sectorOf, sizeFromSak } from "../../src/mifare/index.js";
import { type Command, type KeyType, REACHABLE_SECTORS, read } from "../../src/reader/commands.js";
import { ReaderError, StatusError } from "../../src/reader/errors.js";
import { type Job, attempt } from "../../src/reader/job.js";
import type { CardSession } from "../../src/reader/session.js";
import { SIZE_NAMES } from "../dumps/dump.js";
import { hexNumber } from "../wording.js";
import { type Sighting, waitForCard } from "./find.js";
import { Interruption, type Line, MAX_TRIES, withRetries, tooNoisy } from "./line.js";

export interface Key {
  type: KeyType;
  bytes: Uint8Array;
}

/** Counts failures, to distinguish a card that refuses a command from a noisy line that corrupts it. */
export class RefusalCounter {
  #plain = 0;
  #garbled = 0;

  /** Returns true once there are enough failures to blame the card. */
  note(outcome: unknown): boolean {
    if (!(outcome instanceof StatusError)) return false;
    // Status 6 is a wrong checksum, but some readers also give it for a card's NAK.
    const garbled = outcome.code === "checksum" || outcome.code === "communication";
    return garbled ? ++this.#garbled >= 8 : ++this.#plain >= 2;
  }
}

export function* holdCard(line: Line, waitMs?: number): Job<HeldCard> {
  return new HeldCard(line, yield* waitForCard(line, waitMs));
}

export class HeldCard {
  readonly line: Line;
  readonly atqa: number;
  readonly sak: number;
  readonly size: CardSize;
  #session: CardSession;
  /** The sector and key that the card is authenticated for. */
  #opened: string | undefined;

  constructor(line: Line, { session, atqa, sak }: Sighting) {
    const size = sizeFromSak(sak);
    if (!size)
      throw new Error(`this card is no MIFARE Classic (SAK ${hexNumber(sak, 2)}); use a Mini, 1K or 4K card`);
    [this.line, this.atqa, this.sak, this.size, this.#session] = [line, atqa, sak, size, session];
  }

  get uid(): number {
    return this.#session.uid;
  }

  get reachableSectors(): number {
    return Math.min(SECTOR_COUNTS[this.size], REACHABLE_SECTORS);
  }

  checkHas(sector: number): void {
    if (sector < this.reachableSectors) return;
    const blocks = this.reachableSectors * 4;
    throw new Error(
      `this ${SIZE_NAMES[this.size]} card has no sector ${sector}; stay within blocks 0 to ${blocks - 1}, or use a larger card`,
    );
  }

  /** Returns false if the key is wrong. */
  *opens(sector: number, { type, bytes }: Key): Job<boolean> {
    const wanted = `${sector}${type}${toHex(bytes)}`;
    if (this.#opened === wanted) return true;
    this.#opened = undefined;
    for (let tries = 0; tries < (this.line.noisy ? 2 : 1); tries++) {
      if (!(yield* withRetries(() => this.#session.open(sector, type, bytes, 1)))) continue;
      this.#opened = wanted;
      return true;
    }
    return false;
  }

  *open(sector: number, key: Key): Job {
    this.checkHas(sector);
    // A card at the edge of the field fails just as a wrong key does, but rarely twice.
    if ((yield* this.opens(sector, key)) || (yield* this.opens(sector, key))) return;
    throw new Error(
      `wrong key: the card refuses this key ${key.type} for sector ${sector}; give the right one with --key and --key-type`,
    );
  }

  /** Sends the command once, and gives its result or its failure. */
  *tryOnce<T>(sector: number, key: Key, command: Command<T>): Job<T | ReaderError> {
    yield* this.open(sector, key);
    const result = yield* attempt(this.#session.send(command));
    if (result instanceof ReaderError) this.forgetKey();
    return result;
  }

  /** Call it after writing a trailer: the key that opened the sector may no longer be valid. */
  forgetKey(): void {
    this.#opened = undefined;
  }

  /** Returns undefined if the card refuses. On a noisy line, two reads in a row must agree. */
  *read(block: number, key: Key, earlierRead?: Uint8Array): Job<Uint8Array | undefined> {
    const refusals = new RefusalCounter();
    let previous = earlierRead;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      const data = yield* this.tryOnce(sectorOf(block), key, read(block));
      if (refusals.note(data)) {
        // Authenticate again, to check that the card refused the read and was not removed.
        yield* this.open(sectorOf(block), key);
        return undefined;
      }
      if (data instanceof ReaderError) continue;
      if (!this.line.noisy || (previous && sameBytes(previous, data))) return data;
      previous = data;
    }
    throw tooNoisy();
  }

  *mustRead(block: number, key: Key): Job<Uint8Array> {
    const data = yield* this.read(block, key);
    if (data) return data;
    throw forbidden(key, `read block ${block}`);
  }

  /** A card whose block 0 was written answers to its old UID or to the new one. */
  *findAgain(newUid: number): Job {
    const { session } = yield* waitForCard(this.line);
    if (session.uid !== this.uid && session.uid !== newUid)
      throw new Interruption("another card is on the reader", "put the first one back and try again");
    this.#session = session;
    this.forgetKey();
  }
}

export function forbidden({ type }: Key, action: string): Error {
  return new Error(
    `the sector's access bits do not let key ${type} ${action}; try key ${type === "A" ? "B" : "A"}, or see who may with "wicket card dump" and "wicket card show"`,
  );
}
