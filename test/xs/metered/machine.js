/** One boot of the firmware on the metered XS, in a world's virtual time. */

import { nativesOf } from "./natives.js";

/** The places in the gauges, as in machine.c. */
const [
  INSTRUCTIONS,
  SLOTS,
  CHUNK_BYTES,
  COLLECTIONS,
  LIVE_SLOTS,
  LIVE_CHUNK_BYTES,
  STACK_SLOTS,
  MALLOC_BYTES,
] = Array(8).keys();
const START = 0;
export const SLOT_BYTES = 16;

/**
 * @typedef {{instructionUs: number, nativeCallUs: number, aesUs: number, collectionUs: number}} Rate
 * @typedef {{slots: number, chunkBytes: number, stackSlots: number}} Memory
 * @typedef {{instructions: number, bytes: number, collections: number, us: number}} Cost
 *   `bytes` is what was allocated, and holds only while there has been no collection
 */

/** @type {Rate} */
export const FREE = { instructionUs: 0, nativeCallUs: 0, aesUs: 0, collectionUs: 0 };
/** Assumed, and meant to be too slow: an instruction is 480 cycles of an ESP32 at 240 MHz. @type {Rate} */
export const PESSIMISTIC = { instructionUs: 2, nativeCallUs: 10, aesUs: 200, collectionUs: 5000 };

/** @returns {Cost} */
export function costBetween(before, after) {
  return Object.fromEntries(Object.keys(after).map((name) => [name, after[name] - before[name]]));
}

export class Machine {
  /** Since the boot. @type {Cost} */
  cost = { instructions: 0, bytes: 0, collections: 0, us: 0 };
  /** Told what each callback cost. @type {((cost: Cost) => void) | undefined} */
  onCallback;
  /** Told before each call to the board. @type {((name: string, first: unknown) => void) | undefined} */
  onNative;
  #addon;
  #handle;
  #rate;
  #processor;
  #gauges = new Float64Array(MALLOC_BYTES + 1);
  #seen = new Float64Array(MALLOC_BYTES + 1);
  #owedUs = 0;
  #answers = new Map();
  #calls = 0;
  #entries;

  /** @param {Rate} rate @param {import("#sim/esp32/processor").Processor} processor */
  constructor(addon, rate, processor) {
    this.#addon = addon;
    this.#rate = rate;
    this.#processor = processor;
  }

  /** As `startFirmware`, with as much of its result as the world uses. @param {Memory} memory */
  start(board, listener, onStarted, { slots, chunkBytes, stackSlots }) {
    const callback = (id) => (argument) => this.#run(id, argument);
    const natives = {
      ...this.#charged(nativesOf(board, callback)),
      charge: () => this.#charge(0),
      waive: () => this.#seen.set(this.#gauges),
      emit: (text) => void listener(JSON.parse(text)),
      answer: (text) => this.#answer(JSON.parse(text)),
      started: (call, describe) => {
        this.#entries = { call, describe };
        const controller = { unit: new Proxy({}, { get: (_, part) => this.#describe(part) }) };
        onStarted({ controller, dispatcher: { call: (...request) => this.#call(...request) } });
      },
    };
    this.#handle = this.#addon.create(this.#gauges, Object.values(natives), slots, chunkBytes, stackSlots);
    const { readerModel, serialLatencyMs, lockWiring, bootCause, build, rtc, network } = board;
    const plain = {
      readerModel,
      serialLatencyMs,
      lockWiring,
      bootCause,
      build,
      hasSlots: !!board.slots,
      hasRtc: !!rtc,
      hasNetwork: !!network,
    };
    this.#run(START, JSON.stringify({ names: Object.keys(natives), board: plain }));
  }

  /** Collects, free of charge, and gives what is live and the peaks of the stack and of `malloc`. @returns {Memory & {mallocBytes: number}} */
  live() {
    this.#addon.collect(this.#handle);
    const gauges = this.#gauges;
    this.#seen.set(gauges);
    return {
      slots: gauges[LIVE_SLOTS],
      chunkBytes: gauges[LIVE_CHUNK_BYTES],
      stackSlots: gauges[STACK_SLOTS],
      mallocBytes: gauges[MALLOC_BYTES],
    };
  }

  close() {
    this.#addon.destroy(this.#handle);
  }

  /** The world catches up with the processor before the board is touched. */
  #charged(natives) {
    const charged = Object.entries(natives).map(([name, native]) => {
      const call = (a, b, c, d, e) => {
        const aesBlocks = name === "aesCbc" ? c.byteLength / 16 : Number(name === "aes");
        this.#charge(aesBlocks > 0 ? aesBlocks * this.#rate.aesUs : this.#rate.nativeCallUs);
        this.onNative?.(name, a);
        return native(a, b, c, d, e);
      };
      return [name, call];
    });
    return Object.fromEntries(charged);
  }

  #charge(ownUs) {
    const [gauges, seen, rate, { cost }] = [this.#gauges, this.#seen, this.#rate, this];
    const instructions = gauges[INSTRUCTIONS] - seen[INSTRUCTIONS];
    const collections = gauges[COLLECTIONS] - seen[COLLECTIONS];
    const us = instructions * rate.instructionUs + collections * rate.collectionUs + ownUs;
    cost.instructions += instructions;
    cost.collections += collections;
    cost.bytes += (gauges[SLOTS] - seen[SLOTS]) * SLOT_BYTES + gauges[CHUNK_BYTES] - seen[CHUNK_BYTES];
    cost.us += us;
    seen.set(gauges);
    const wholeUs = Math.floor(this.#owedUs + us);
    this.#owedUs += us - wholeUs;
    if (wholeUs > 0 && this.#processor.powered) this.#processor.stall(wholeUs);
  }

  #run(id, argument) {
    const before = this.onCallback && { ...this.cost };
    this.#addon.call(this.#handle, id, argument);
    this.#charge(this.#rate.nativeCallUs);
    if (before) this.onCallback?.(costBetween(before, this.cost));
  }

  #describe(part) {
    const text = this.#addon.call(this.#handle, this.#entries.describe, part);
    this.#seen.set(this.#gauges);
    return JSON.parse(text);
  }

  #call(name, args, by, done) {
    const id = this.#calls++;
    this.#answers.set(id, done);
    this.#processor.post(() => this.#run(this.#entries.call, JSON.stringify({ id, name, args, by })));
  }

  #answer({ id, error, result }) {
    this.#answers.get(id)(error === undefined ? undefined : new Error(error), result);
    this.#answers.delete(id);
  }
}
