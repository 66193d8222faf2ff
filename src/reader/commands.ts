/** The 25 commands as data. Each function checks its arguments, so a bad one never reaches the wire. */

import { int32Bytes, joinBytes } from "../bytes.js";
import { checkBytes, checkChoice, checkInteger } from "../check.js";
import { BLOCK_BYTES, KEY_BYTES, isTrailer, sectorOf } from "../mifare/geometry.js";
import { type WriteOptions, checkSafeWrite } from "../mifare/guard.js";
import { GREATEST_VALUE } from "../mifare/value.js";
import { STATUS } from "./errors.js";
import type { ReplyParser } from "./frame.js";
import { DEFAULT_TONE, type ReaderModel, hasTones } from "./models.js";

/**
 * - `repeatable`: running it twice is as running it once, so a lost reply is cured by sending it again.
 * - `once`: a second run would differ (a second Request silences the card), but nothing stored changes.
 * - `changes`: it changes a stored value.
 */
export type Effect = "repeatable" | "once" | "changes";

export interface Command<T> {
  readonly name: string;
  readonly code: number;
  readonly effect: Effect;
  readonly data: ArrayLike<number>;
  /** The length of a successful reply's data. */
  readonly replyBytes: number;
  readonly decode: (reply: ReplyParser) => T;
  /** A status besides 0 that is an answer and no failure. */
  readonly alsoAccepts?: number;
  /** How long the reader may work on it beyond the usual limit. */
  readonly extraReplyMs?: number;
  /** Its sender reads what came of it, and so need not wait long for a reply that noise may have cost. */
  readonly readBack?: boolean;
}

export type KeyType = "A" | "B";
/** `idle` leaves halted cards asleep; `all` wakes them. */
export type RequestMode = "idle" | "all";
export type ValueMode = "decrement" | "increment" | "restore";

export interface Beep {
  /** Both times are rounded to the reader's steps of 15 ms. */
  onMs: number;
  offMs?: number;
  count?: number;
  /** MF6201ST only: 0 is steady DC, 1 to 255 a tone from 0.73 to 4 kHz. By default 198, which is 2 kHz. */
  tone?: number;
}

/** The reader reaches only the first 16 sectors of a larger card. */
export const REACHABLE_SECTORS = 16;
export const EEPROM_READ_BYTES = 16;
const EEPROM_KEYS_START = 0x80;
const BEEP_STEP_MS = 15;

const nothing = (): void => undefined;
const dataOf = (reply: ReplyParser): Uint8Array => reply.data();

const firstByteOf = (reply: ReplyParser): number => reply.data()[0];

function plain(
  name: string,
  code: number,
  effect: Effect,
  head: number[] = [],
  tail: ArrayLike<number> = [],
): Command<void> {
  const data = new Uint8Array(head.length + tail.length);
  data.set(head);
  data.set(tail, head.length);
  return { name, code, effect, data, replyBytes: 0, decode: nothing };
}

function fetching(name: string, code: number, replyBytes: number, data: number[]): Command<Uint8Array> {
  return { name, code, effect: "repeatable", data, replyBytes, decode: dataOf };
}

function blockNumber(block: number): number {
  return checkInteger("block", block, 0, REACHABLE_SECTORS * 4 - 1);
}

/** A transfer to block 0 or a trailer would put a value block over the UID or the keys. */
function valueBlockNumber(block: number): number {
  if (blockNumber(block) === 0 || isTrailer(block))
    throw new RangeError(`block ${block} cannot hold a value`);
  return block;
}

function keyAndSector(keyType: KeyType, sector: number): number[] {
  return [keyTypeByte(keyType), checkInteger("sector", sector, 0, REACHABLE_SECTORS - 1)];
}

function keyTypeByte(keyType: KeyType): number {
  return checkChoice("key type", keyType, ["A", "B"]) === "A" ? 0 : 1;
}

function amountBytes(amount: number): Uint8Array {
  return int32Bytes(checkInteger("amount", amount, 0, GREATEST_VALUE));
}

/** Gives the card's type (ATQA). */
export function request(mode: RequestMode): Command<number> {
  const data = [checkChoice("mode", mode, ["idle", "all"]) === "all" ? 1 : 0];
  const decode = (reply: ReplyParser): number => {
    const [low, high] = reply.data();
    return (high << 8) | low;
  };
  return { name: "Request", code: 0x41, effect: "once", data, replyBytes: 2, decode };
}

/** Request for polling: an empty field is an answer, and costs no error object. */
export function probe(mode: RequestMode): Command<boolean> {
  return { ...request(mode), alsoAccepts: STATUS.noCard, decode: (reply) => reply.status === STATUS.ok };
}

export function anticoll(): Command<Uint8Array> {
  return fetching("Anticoll", 0x42, 4, [0]);
}

export function anticoll2(allowSeveral: boolean): Command<Uint8Array> {
  return fetching("Anticoll2", 0x71, 4, [allowSeveral ? 1 : 0, 0]);
}

/** Gives the card's size byte (SAK). */
export function select(uid: Uint8Array): Command<number> {
  const data = checkBytes("UID", uid, 4).slice();
  return { name: "Select", code: 0x43, effect: "once", data, replyBytes: 1, decode: firstByteOf };
}

export function authentication(keyType: KeyType, sector: number): Command<void> {
  return plain("Authentication", 0x44, "repeatable", keyAndSector(keyType, sector));
}

export function authentication2(keyType: KeyType, sector: number, slot: number): Command<void> {
  const slotByte = checkInteger("key slot", slot, 0, REACHABLE_SECTORS - 1);
  return plain("Authentication2", 0x72, "repeatable", keyAndSector(keyType, sector), [slotByte]);
}

export function authKey(keyType: KeyType, sector: number, key: Uint8Array): Command<void> {
  return plain(
    "AuthKey",
    0x73,
    "repeatable",
    keyAndSector(keyType, sector),
    checkBytes("key", key, KEY_BYTES),
  );
}

export function halt(): Command<void> {
  return plain("Halt", 0x45, "repeatable");
}

export function read(block: number): Command<Uint8Array> {
  return fetching("Read", 0x46, BLOCK_BYTES, [blockNumber(block)]);
}

export function write(block: number, data: Uint8Array, options?: WriteOptions): Command<void> {
  checkSafeWrite(blockNumber(block), checkBytes("data", data, BLOCK_BYTES), options);
  return plain("Write", 0x47, "changes", [block], data);
}

export function increment(block: number, amount: number): Command<void> {
  return plain("Increment", 0x48, "changes", [valueBlockNumber(block)], amountBytes(amount));
}

export function decrement(block: number, amount: number): Command<void> {
  return plain("Decrement", 0x49, "changes", [valueBlockNumber(block)], amountBytes(amount));
}

export function restore(block: number): Command<void> {
  return plain("Restore", 0x4a, "changes", [valueBlockNumber(block)]);
}

export function transfer(block: number): Command<void> {
  return plain("Transfer", 0x4b, "changes", [valueBlockNumber(block)]);
}

export function value(mode: ValueMode, block: number, amount: number, target: number): Command<void> {
  const modes = ["decrement", "increment", "restore"] as const;
  const modeByte = 0xc0 + modes.indexOf(checkChoice("mode", mode, modes));
  if (sectorOf(valueBlockNumber(block)) !== sectorOf(valueBlockNumber(target))) {
    throw new RangeError(`blocks ${block} and ${target} are not in the same sector`);
  }
  if (mode === "restore" && amount !== 0) throw new RangeError("the amount of a restore must be 0");
  return plain("Value", 0x70, "changes", [modeByte, block], joinBytes(amountBytes(amount), [target]));
}

export function loadKey(keyType: KeyType, sector: number, key: Uint8Array): Command<void> {
  return plain("LoadKey", 0x4c, "changes", keyAndSector(keyType, sector), checkBytes("key", key, KEY_BYTES));
}

export function reset(offMs: number): Command<void> {
  const command = plain("Reset", 0x4e, "repeatable", [checkInteger("time in ms", offMs, 0, 255)]);
  return { ...command, extraReplyMs: offMs };
}

export function setLedBit(): Command<void> {
  return plain("Set_LED_Bit", 0x50, "repeatable");
}

export function clearLedBit(): Command<void> {
  return plain("Clr_LED_Bit", 0x51, "repeatable");
}

export function config(): Command<void> {
  return plain("Config", 0x52, "repeatable");
}

/** Gives whether the block holds `data`. */
export function checkWrite(
  uid: Uint8Array,
  keyType: KeyType,
  block: number,
  data: Uint8Array,
): Command<boolean> {
  const where = [keyTypeByte(keyType), blockNumber(block)];
  const head = [...checkBytes("UID", uid, 4), ...where];
  return {
    ...plain("Check_Write", 0x53, "repeatable", head, checkBytes("data", data, BLOCK_BYTES)),
    alsoAccepts: STATUS.checkMismatch,
    decode: (reply) => reply.status === STATUS.ok,
  };
}

export function buzzer(model: ReaderModel, { onMs, offMs = 0, count = 1, tone }: Beep): Command<void> {
  if (tone && !hasTones(model)) throw new RangeError(`the ${model} reader has no tones`);
  const toneByte = checkInteger("tone", tone ?? (hasTones(model) ? DEFAULT_TONE : 0), 0, 255);
  const steps = (name: string, ms: number): number =>
    Math.round(checkInteger(name, ms, 0, 255 * BEEP_STEP_MS) / BEEP_STEP_MS);
  const [on, off] = [steps("onMs", onMs), steps("offMs", offMs)];
  const command = plain("Buzzer", 0x60, "once", [toneByte, on, off, checkInteger("count", count, 0, 255)]);
  // No manual says whether the reply waits for the last beep.
  return { ...command, extraReplyMs: (on + off) * BEEP_STEP_MS * Math.max(count, 1) };
}

export function standby(): Command<void> {
  return plain("Close", 0x3f, "repeatable");
}

export function checkEepromRange(address: number, length: number): void {
  checkInteger("address", address, 0, EEPROM_KEYS_START - 1);
  checkInteger("length", length, 1, EEPROM_KEYS_START - address);
}

export function readE2(address: number, length: number): Command<Uint8Array> {
  checkEepromRange(address, checkInteger("length", length, 1, EEPROM_READ_BYTES));
  return fetching("Read_E2", 0x61, length, [address, length]);
}

export function writeE2(address: number, data: Uint8Array): Command<void> {
  if (!(data instanceof Uint8Array)) throw new RangeError("data must be a Uint8Array");
  checkEepromRange(checkInteger("address", address, 0x30, 0x7e), checkInteger("length", data.length, 1, 19));
  return plain("Write_E2", 0x62, "changes", [address, data.length], data);
}
