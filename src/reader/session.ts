import { sameBytes } from "../bytes.js";
import type { WriteOptions } from "../mifare/guard.js";
import { uidFromBytes, uidToBytes } from "../mifare/uid.js";
import {
  type Command,
  type KeyType,
  anticoll2,
  authKey,
  probe,
  read,
  request,
  select,
  write,
} from "./commands.js";
import type { Driver } from "./driver.js";
import { LinkError, ReaderError, STATUS, StatusError } from "./errors.js";
import { type Job, send } from "./job.js";

const KEY_TRIES = 2;
const MAX_READS = 5;
const MAX_WRITES = 3;

/** The command or its reply was lost or damaged, so the card may well be as it was. */
function isLineError(error: unknown): error is ReaderError {
  if (error instanceof LinkError)
    return error.code === "no-reply" || error.code === "bad-reply" || error.code === "refused";
  return error instanceof StatusError && (error.code === "checksum" || error.code === "communication");
}

/** Wakes the cards in the field. One that was awake ignores the first Request, so it may take two. */
function* wake(): Job {
  if (!(yield* send(probe("all")))) yield* send(request("all"));
}

/** Finds and selects the one card in the field. */
export function* findCard(): Job<CardSession> {
  yield* wake();
  const session = new CardSession(uidFromBytes(yield* send(anticoll2(false))));
  yield* session.select();
  return session;
}

/** Work on one card. It knows when the card has dropped out, and selects it anew. */
export class CardSession {
  readonly uid: number;
  readonly #driver: Driver | undefined;
  #sak = 0;
  #state: "ready" | "selected" | "unknown" = "ready";

  /** For a card that has just given its UID. */
  constructor(uid: number, driver?: Driver) {
    this.uid = uid;
    this.#driver = driver;
  }

  /** As the driver's `meanwhile`. A session that was given no driver drops the work. */
  meanwhile(work: () => void): void {
    this.#driver?.meanwhile(work);
  }

  /** As `meanwhile`, where another command will follow the next one at once. */
  prepareAnother(work?: () => void): void {
    if (!this.#driver) return;
    this.#driver.anotherFollows = true;
    if (work) this.#driver.meanwhile(work);
  }

  get selected(): boolean {
    return this.#state === "selected";
  }

  /** Gives the SAK. Only the card with this UID answers, so this also proves that the UID was read rightly. */
  *select(): Job<number> {
    if (this.#state === "selected") return this.#sak;
    if (this.#state === "unknown") yield* wake();
    this.#sak = yield* this.send(select(uidToBytes(this.uid)));
    return this.#sak;
  }

  /**
   * Gives false if the key is wrong. A leaving card fails just the same, so the key must fail twice with the
   * card still there.
   */
  *open(sector: number, keyType: KeyType, key: Uint8Array, tries = KEY_TRIES): Job<boolean> {
    for (let tried = 0; tried < tries; tried++) {
      if (!this.selected) yield* this.select();
      try {
        yield* this.send(authKey(keyType, sector, key));
        return true;
      } catch (error) {
        const status = error instanceof StatusError ? error.status : undefined;
        if (status !== STATUS.authFailed && status !== STATUS.noCard) throw error;
      }
    }
    yield* this.select();
    return false;
  }

  *send<T>(command: Command<T>): Job<T> {
    this.#state = "unknown";
    const result = (yield command) as T;
    this.#state = "selected";
    return result;
  }

  read(block: number): Job<Uint8Array> {
    return this.send(read(block));
  }

  /**
   * Gives undefined only when two reads in a row agree on bytes that do not decode: then the card holds them,
   * and it was not noise. `previous` is what the caller's own read gave.
   */
  *readDecoded<T>(
    block: number,
    decode: (data: Uint8Array) => T | undefined,
    previous?: Uint8Array,
  ): Job<T | undefined> {
    for (let reads = 0; reads < MAX_READS; reads++) {
      const data = yield* this.read(block);
      const decoded = decode(data);
      if (decoded !== undefined || (previous && sameBytes(previous, data))) return decoded;
      previous = data;
    }
    throw new ReaderError("Read", "read", `block ${block} reads differently each time`, false);
  }

  write(block: number, data: Uint8Array, options?: WriteOptions): Job {
    return this.send(write(block, data, options));
  }

  /**
   * Writes a data block and reads it back. Two changed bytes can pass the checksum, also on a line that has
   * been clean until now, and the reader then confirms a Write of other data. `meanwhile` runs during the Read.
   *
   * If the line has spoilt the Write, the Read tells whether to send it again. The sector is still open then, so
   * the card has not left the field.
   */
  *store(block: number, data: Uint8Array, meanwhile?: () => void): Job {
    const command = { ...write(block, data), readBack: true };
    for (let writes = 1; ; writes++) {
      let lineError: ReaderError | undefined;
      try {
        this.prepareAnother();
        yield* this.send(command);
      } catch (error) {
        if (!isLineError(error)) throw error;
        lineError = error;
      }
      if (meanwhile) this.meanwhile(meanwhile);
      if (sameBytes(yield* this.read(block), data)) return;
      if (!lineError) throw new ReaderError("Write", "write", `block ${block} reads back differently`, true);
      if (writes === MAX_WRITES) throw lineError;
    }
  }
}
