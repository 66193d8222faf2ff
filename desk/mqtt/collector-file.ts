/** The collector's output file. It is also its only state: each ledger's position is read from the records. */

import * as fs from "node:fs";
import { dirname } from "node:path";
import { messageOf } from "../../src/check.js";
import type { Fields } from "../../src/core/events.js";
import { InputError } from "../errors.js";
import { syncFolder } from "../files/disk.js";
import { objectIn } from "../files/json.js";
import { takeLock } from "../files/lock.js";
import { fullDigest } from "../ledger/digest.js";
import { jsonLine } from "../ledger/json-lines.js";
import { ORIGIN_FIELDS } from "../ledger/source.js";
import { Branches } from "./branches.js";

const NEWLINE = 0x0a;
const LINE_START = '{"unit":"';
/** Above the longest line that `append` writes, where JSON escapes can make six bytes of one. */
const MAX_LINE_BYTES = 16_384;

/** What the collector adds to a record. */
const LABELS = [...ORIGIN_FIELDS, "ledgerId"];

export function digestOfLine(json: Fields): number {
  return fullDigest(json, LABELS);
}

export class CollectorFile {
  readonly path: string;
  readonly #file: number;
  readonly #unlock: () => void;
  readonly #held = new Map<string, Branches>();
  #unsynced = true;

  private constructor(path: string) {
    this.path = path;
    try {
      this.#file = fs.openSync(path, "a", 0o600);
    } catch (error) {
      throw new InputError(`cannot write ${path} (${messageOf(error)})`, "choose-output");
    }
    if (!fs.fstatSync(this.#file).isFile()) throw new InputError(`${path} is no file`, "choose-output");
    this.#unlock = takeLock(`${fs.realpathSync(path)}.pid`, path);
  }

  static async open(path: string): Promise<CollectorFile> {
    const file = new CollectorFile(path);
    try {
      await file.#read();
      syncFolder(dirname(path));
      return file;
    } catch (error) {
      file.close();
      throw error;
    }
  }

  held(unit: unknown, ledger: unknown): Branches {
    const branches = this.#held.get(`${unit} ${ledger}`) ?? new Branches();
    this.#held.set(`${unit} ${ledger}`, branches);
    return branches;
  }

  /** `record` begins with its `unit`, and has its `ledger`. */
  append(record: Fields): void {
    this.#onDisk(() => fs.writeFileSync(this.#file, jsonLine(record)));
    this.#unsynced = true;
    this.#count(record);
  }

  /** All that `held` says is on the disk when this returns. */
  sync(): void {
    if (this.#unsynced) this.#onDisk(() => fs.fsyncSync(this.#file));
    this.#unsynced = false;
    const named = fs.statSync(this.path, { throwIfNoEntry: false });
    if (named?.ino !== fs.fstatSync(this.#file).ino)
      throw new Error(
        `${this.path} was moved or removed; start again, and stop the collector before you do that`,
      );
  }

  close(): void {
    fs.closeSync(this.#file);
    this.#unlock();
  }

  #onDisk(action: () => void): void {
    try {
      action();
    } catch (error) {
      throw new Error(`cannot write ${this.path} (${messageOf(error)}); make room, and start again`);
    }
  }

  /** Returns false if the record is of no known branch. */
  #count(record: Fields): boolean {
    return this.held(record.unit, record.ledger).count(record, digestOfLine(record));
  }

  async #read(): Promise<void> {
    let [rest, wholeBytes, lineNumber] = [Buffer.alloc(0), 0, 1];
    const foreign = (): Error =>
      new InputError(
        `${this.path}, line ${lineNumber}: "wicket collect" did not write this`,
        "choose-output",
      );
    for await (const chunk of fs.createReadStream(this.path)) {
      rest = Buffer.concat([rest, chunk]);
      for (let end; (end = rest.indexOf(NEWLINE)) >= 0; lineNumber++) {
        const record = objectIn(rest.subarray(0, end), MAX_LINE_BYTES);
        if (typeof record?.ledger !== "string" || !Number.isInteger(record.seq)) throw foreign();
        try {
          if (!this.#count(record)) throw foreign();
        } catch (error) {
          throw error instanceof RangeError ? foreign() : error;
        }
        wholeBytes += end + 1;
        rest = rest.subarray(end + 1);
      }
      if (rest.length > MAX_LINE_BYTES) throw foreign();
    }
    // A line that a crash tore was never acknowledged, and is fetched again. Some file systems pad it with zeros.
    if (!LINE_START.startsWith(rest.toString("latin1", 0, LINE_START.length).replace(/\0+$/, "")))
      throw foreign();
    if (rest.length > 0) fs.truncateSync(this.path, wholeBytes);
  }
}
