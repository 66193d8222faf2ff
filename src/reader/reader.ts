import { joinBytes } from "../bytes.js";
import type { WriteOptions } from "../mifare/guard.js";
import * as commands from "./commands.js";
import type { Beep, Command, KeyType, RequestMode, ValueMode } from "./commands.js";
import { Driver, type DriverOptions } from "./driver.js";
import type { Timers } from "../ticks.js";
import { type Job, runJob, send } from "./job.js";
import type { ReaderModel } from "./models.js";

/**
 * A Rhombus reader's 25 commands. They run in the order called. A bad argument rejects with a RangeError
 * before anything is sent, and any other failure with a ReaderError.
 */
export class Reader {
  readonly #driver: Driver;
  readonly #timers: Timers;

  constructor(options: DriverOptions) {
    this.#driver = new Driver(options);
    this.#timers = options.timers;
  }

  get model(): ReaderModel {
    return this.#driver.model;
  }

  /** Whether the line has shown errors lately. */
  get noisy(): boolean {
    return this.#driver.noisy;
  }

  /** Releases the port and rejects what is waiting. For the reader's own Close command, see `standby`. */
  close(): void {
    this.#driver.close();
  }

  /** Runs several commands with no turn of the event loop between them. */
  perform<T>(job: Job<T>): Promise<T> {
    return new Promise((resolve, reject) => runJob(this.#driver, this.#timers, job, { resolve, reject }));
  }

  /** Config: needed after power-on, `standby` and `loadKey`. */
  async config(): Promise<void> {
    return this.#send(commands.config());
  }

  /** Gives the card's type (ATQA). A card that has just answered ignores the next Request. */
  async request(mode: RequestMode = "all"): Promise<number> {
    return this.#send(commands.request(mode));
  }

  /** Gives the UID of one of the cards that answered. */
  async anticoll(): Promise<Uint8Array> {
    return this.#send(commands.anticoll());
  }

  /** As `anticoll`, but unless `allowSeveral` it fails with `collision` when several cards answered. */
  async anticoll2(allowSeveral = false): Promise<Uint8Array> {
    return this.#send(commands.anticoll2(allowSeveral));
  }

  /** Gives the card's size byte (SAK). */
  async select(uid: Uint8Array): Promise<number> {
    return this.#send(commands.select(uid));
  }

  /** Authenticates with the key that `loadKey` stored for this sector. */
  async authentication(keyType: KeyType, sector: number): Promise<void> {
    return this.#send(commands.authentication(keyType, sector));
  }

  /** Authenticates with the key that `loadKey` stored for sector `slot`. */
  async authentication2(keyType: KeyType, sector: number, slot: number): Promise<void> {
    return this.#send(commands.authentication2(keyType, sector, slot));
  }

  /** A wrong key fails with `auth-failed` or `no-card`. Either way the card must be selected anew. */
  async authKey(keyType: KeyType, sector: number, key: Uint8Array): Promise<void> {
    return this.#send(commands.authKey(keyType, sector, key));
  }

  async halt(): Promise<void> {
    return this.#send(commands.halt());
  }

  async read(block: number): Promise<Uint8Array> {
    return this.#send(commands.read(block));
  }

  /** Refuses block 0, and a trailer with malformed or self-locking access bits, unless `options` allow it. */
  async write(block: number, data: Uint8Array, options?: WriteOptions): Promise<void> {
    return this.#send(commands.write(block, data, options));
  }

  /** Puts the sum in the card's buffer; only `transfer` stores it. */
  async increment(block: number, amount: number): Promise<void> {
    return this.#send(commands.increment(block, amount));
  }

  /** Puts the difference in the card's buffer; only `transfer` stores it. */
  async decrement(block: number, amount: number): Promise<void> {
    return this.#send(commands.decrement(block, amount));
  }

  /** Copies a value block to the card's buffer. */
  async restore(block: number): Promise<void> {
    return this.#send(commands.restore(block));
  }

  async transfer(block: number): Promise<void> {
    return this.#send(commands.transfer(block));
  }

  /** Increment, decrement or restore, and then transfer to `target`, in one exchange. */
  async value(mode: ValueMode, block: number, amount = 0, target = block): Promise<void> {
    return this.#send(commands.value(mode, block, amount, target));
  }

  /** Stores a key in the reader's EEPROM, which wears. It takes effect after `config`. */
  async loadKey(keyType: KeyType, sector: number, key: Uint8Array): Promise<void> {
    return this.#send(commands.loadKey(keyType, sector, key));
  }

  /** Turns the field off for `offMs`, or with 0 until the next Request. That resets the cards in it. */
  async reset(offMs: number): Promise<void> {
    return this.#send(commands.reset(offMs));
  }

  /** Green LED off (RS-232), LED red (USB), or CTL high (MF6201ST). */
  async setLedBit(): Promise<void> {
    return this.#send(commands.setLedBit());
  }

  /** LED green (RS-232 and USB), or CTL low (MF6201ST). */
  async clearLedBit(): Promise<void> {
    return this.#send(commands.clearLedBit());
  }

  /** Selects the card anew with the sector's stored key, and gives whether the block holds `data`. */
  async checkWrite(uid: Uint8Array, keyType: KeyType, block: number, data: Uint8Array): Promise<boolean> {
    return this.#send(commands.checkWrite(uid, keyType, block, data));
  }

  async buzzer(beep: Beep): Promise<void> {
    return this.#send(commands.buzzer(this.model, beep));
  }

  /** The manual's Close: the reader rests until `config`. */
  async standby(): Promise<void> {
    return this.#send(commands.standby());
  }

  /** Reads the reader's EEPROM below 0x80, in as many exchanges as it takes. */
  async readE2(address: number, length: number): Promise<Uint8Array> {
    commands.checkEepromRange(address, length);
    return this.perform(readEeprom(address, length));
  }

  /** Writes up to 19 bytes to the reader's EEPROM, between 0x30 and 0x7F. */
  async writeE2(address: number, data: Uint8Array): Promise<void> {
    return this.#send(commands.writeE2(address, data));
  }

  #send<T>(command: Command<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#driver.execute(command, (error, result) => (error ? reject(error) : resolve(result as T)));
    });
  }
}

function* readEeprom(address: number, length: number): Job<Uint8Array> {
  const parts: Uint8Array[] = [];
  for (let done = 0; done < length; done += commands.EEPROM_READ_BYTES) {
    const count = Math.min(commands.EEPROM_READ_BYTES, length - done);
    parts.push(yield* send(commands.readE2(address + done, count)));
  }
  return joinBytes(...parts);
}
