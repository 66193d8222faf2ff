import type { WriteOptions } from "../../src/mifare/index.js";
import type { KeyType } from "../../src/reader/commands.js";
import { STATUS, StatusError } from "../../src/reader/errors.js";
import type { Job } from "../../src/reader/job.js";
import { CardSession } from "../../src/reader/session.js";
import type { HeldCard, Key } from "./held-card.js";
import { storeBlock } from "./store.js";

/**
 * Runs the firmware's card jobs at a desk. No later tap can repair a failure, so each step is retried and
 * verified.
 */
export class RetryingSession extends CardSession {
  readonly #card: HeldCard;
  #lastKey: Key | undefined;

  constructor(card: HeldCard) {
    super(card.uid);
    this.#card = card;
  }

  override *open(sector: number, type: KeyType, bytes: Uint8Array): Job<boolean> {
    const key = { type, bytes };
    const opens = (yield* this.#card.opens(sector, key)) || (yield* this.#card.opens(sector, key));
    this.#lastKey = opens ? key : undefined;
    return opens;
  }

  override *read(block: number): Job<Uint8Array> {
    const data = yield* this.#card.read(block, this.#key);
    if (!data) throw new StatusError("Read", STATUS.notAuthenticated, false);
    return data;
  }

  override write(block: number, data: Uint8Array, options?: WriteOptions): Job {
    return storeBlock(this.#card, { block, data }, this.#key, options);
  }

  override store(block: number, data: Uint8Array): Job {
    return this.write(block, data);
  }

  get #key(): Key {
    if (!this.#lastKey) throw new Error("no sector is open");
    return this.#lastKey;
  }
}
