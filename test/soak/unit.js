import { EventEmitter } from "node:events";
import { provision } from "#sim/provision";
import { blankFlash, offlinePartition } from "#offline/flash";
import { World } from "#sim/world";
import { eventOf, readRecords } from "#src/core/events";
import { Ledger } from "#src/store/index";
import { between } from "./chance.js";
import { ClockModel } from "./checkers/clock.js";
import { Holdings } from "./checkers/holdings.js";
import { LOOK_EVERY_MS } from "./checkers/patience.js";
import { Failure } from "./failure.js";
import { AFTERMATH_MS } from "./tapping.js";

const SECTOR_BYTES = 4096;
/** Small, so that ledgers wrap and fill, and tables are compacted, every few hundred taps. */
const SECTORS = { door: { ledger: 5, counters: 4, cards: 6 }, till: { ledger: 8, counters: 4, cards: 6 } };
const EVENTS_KEPT = 100;
const ANSWER_WITHIN_MS = 60_000;
/** A burst of noise, and the tries that follow it. */
const RETRIES_MS = 5000;
/** From a power cut to the firmware's first line. */
const START_UP_MS = 300;
const INPUTS = ["exitButton", "doorContact", "setupButton", "fire"];

export function isPowerCut(error) {
  return error.message.startsWith("the power was cut");
}

export function smallFlash(siteKey, settings) {
  const flash = blankFlash();
  for (const [name, sectors] of Object.entries(SECTORS[settings.mode]))
    flash[name] = flash[name].slice(0, sectors * SECTOR_BYTES);
  provision(flash, siteKey, settings);
  return flash;
}

/**
 * A door or till on a timeline of its own, and what the site has done to it. It passes on its world's events,
 * and adds `record` for each record that reaches flash and `card-written` for each write to a card. At a door it
 * also adds `released` and `locked` for the relay, and `look` at every short interval.
 */
export class Unit extends EventEmitter {
  /** For each switch: its level, when that changed, and when it last went on and off. */
  inputs = Object.fromEntries(INPUTS.map((name) => [name, { active: false, awakeMs: -Infinity }]));
  /** The kinds that the records say are on. */
  alarms = new Set();
  /** From the `boot` record until the next power cut. */
  up = true;
  cutMs = -Infinity;
  /** When the firmware's first line ran, and when it recorded that boot. */
  startedMs = -Infinity;
  bootMs = -Infinity;
  /** The lock is released, or the machine runs, and that is not for want of power. */
  released = false;
  /** The operation that is under way. */
  lastCall;
  /** The latest tap of each UID. */
  taps = new Map();
  /** The lost cards that it has been told to revoke. */
  revokedCards = new Set();
  lastSeq = 0;
  #recent = [];
  #failure;
  #signalMs = -Infinity;
  #stalledMs = 0;
  #stallEndsMs = -Infinity;

  constructor(name, settings, { random, siteKey, tally, trace }) {
    super();
    this.setMaxListeners(0);
    Object.assign(this, { name, settings, siteKey, tally, random: random.fork() });
    this.failSafe = settings.mode === "door" && !settings.relayMode && random.chance(0.3);
    this.rtc = random.chance(0.5);
    this.world = new World({
      seed: random.below(2 ** 31),
      siteKey,
      trace,
      flash: smallFlash(siteKey, settings),
      flashTimes: random.chance(0.3) ? "worst" : "typical",
      lockWiring: this.failSafe ? "fail-safe" : "fail-secure",
      rtc: this.rtc,
      // Each boot begins shortly before the ticks turn negative, or come round to 0.
      firstTick: random.pick([2 ** 31, 2 ** 32]) - between(random, 500, 8000),
      reader: { model: random.pick(["mf6201st", "rs232", "usb"]) },
    });
    this.world.listen((event) => this.#hear(event));
    this.#follow();
    this.holdings = new Holdings(settings);
    this.clock = new ClockModel(this);
    if (settings.mode === "door") this.#look();
  }

  get nowMs() {
    return this.world.nowMs;
  }

  /** The time less that of erases, during which the firmware stands still. */
  get awakeMs() {
    return Math.max(this.nowMs, this.#stallEndsMs) - this.#stalledMs;
  }

  get history() {
    const line = ({ ms, event, ...fields }) =>
      `${ms.toFixed(1)} ${this.name} ${event} ${JSON.stringify(fields)}`;
    return this.#recent.slice(-EVENTS_KEPT).map(line).join("\n");
  }

  /** The taps that the unit may still be acting on. */
  tapsNear() {
    return [...this.taps.values()].filter(({ leftMs }) => !(this.nowMs - leftMs > AFTERMATH_MS));
  }

  /** As `tapsNear`, but writing to a card goes on under faults after it has left, until the signal that ends its tap. */
  tapsInHand() {
    const sinceMs = Math.max(this.#signalMs, this.nowMs - RETRIES_MS);
    return [...this.taps.values()].filter(({ leftMs }) => !(sinceMs - leftMs > AFTERMATH_MS));
  }

  noteStall(durationMs) {
    this.#stalledMs += durationMs;
    this.#stallEndsMs = this.nowMs + durationMs;
    this.world.emit({ event: "erase", durationMs });
  }

  setInput(name, active) {
    const input = this.inputs[name];
    if (input.active === active) return;
    const { nowMs, awakeMs } = this;
    Object.assign(input, { active, ms: nowMs, awakeMs }, active ? { onMs: nowMs } : { offAwakeMs: awakeMs });
    this.world.emit({ event: "input", name, active });
    this.world.esp32.setInput(name, active);
  }

  /** Hears each record of this type: also one that a full ledger could not take, or that a power cut left unannounced. */
  onRecord(type, listener) {
    this.on(type, listener);
    this.on("recovered", (record) => record.event === type && listener(record));
  }

  /** Thrown only by `play`: the firmware might catch it here. */
  fail(checker, message) {
    this.#failure ??= new Failure(checker, `${message}, at ${this.name}`, this.history);
  }

  play(story) {
    const result = this.world.play(story);
    if (this.#failure) throw this.#failure;
    return result;
  }

  after(delayMs, action) {
    return this.world.timeline.after(Math.round(delayMs * 1000), action);
  }

  *pause(durationMs) {
    yield Math.round(durationMs * 1000);
  }

  *until(eventName, maxMs) {
    yield (resume) => {
      const end = () => {
        timer.cancel();
        this.off(eventName, end);
        resume();
      };
      const timer = this.after(maxMs, end);
      this.on(eventName, end);
    };
  }

  /** As a careful caller does, it asks again when a power cut swallows the answer. */
  *call(name, args, by = "cashier 1") {
    return yield* this.request({ name, args, by }, () => this.world.call(name, args, by));
  }

  /** `send` gives a routine. With `once`, a power cut ends the request, with its error. */
  *request({ name, args, by, once = false }, send) {
    const watchdog = this.after(ANSWER_WITHIN_MS, () => {
      throw new Failure("service", `${name} is never answered, at ${this.name}`, this.history);
    });
    this.lastCall = { name, args };
    this.world.emit({ event: "call", name, args: args?.cards ? undefined : args, by });
    try {
      for (;;) {
        try {
          return yield* send();
        } catch (error) {
          if (once || !isPowerCut(error)) throw error;
        }
      }
    } finally {
      watchdog.cancel();
      this.lastCall = undefined;
      this.emit("call-ended", { name, ms: this.nowMs });
    }
  }

  /** The records that are in flash at this instant, and have not been heard of. */
  unannounced() {
    const ledger = new Ledger(offlinePartition(this.world.esp32.hardware.flash.ledger));
    const records = [...readRecords(ledger, { from: this.lastSeq + 1 })];
    return records.map((record) => ({ ms: this.nowMs, ...eventOf(record, record.seq) }));
  }

  /** Passes on the records that reached flash with nobody listening: at the first boot, or as the power went. */
  catchUp() {
    for (const event of this.unannounced()) {
      this.#recent.push({ ...event, recovered: true });
      this.#hearRecord(event);
      this.emit("recovered", event);
    }
  }

  #follow() {
    const setReleased = (released) => {
      if (released === this.released) return;
      this.released = released;
      this.emit(released ? "released" : "locked", this.nowMs);
    };
    this.on("power-cut", ({ ms }) => {
      [this.up, this.cutMs] = [false, ms];
      this.#stalledMs -= Math.max(0, this.#stallEndsMs - ms);
      this.#stallEndsMs = -Infinity;
      this.alarms.clear();
      setReleased(false);
    });
    this.on(
      "boot",
      ({ ms }) => ([this.up, this.startedMs, this.bootMs] = [true, this.cutMs + START_UP_MS, ms]),
    );
    this.on("alarm", ({ kind, active }) => (active ? this.alarms.add(kind) : this.alarms.delete(kind)));
    // A fail-safe lock is meant to let go with the power.
    this.on("relay", ({ on }) => setReleased(on !== this.failSafe && this.world.esp32.processor.powered));
  }

  #look() {
    this.emit("look");
    this.after(LOOK_EVERY_MS, () => this.#look());
  }

  #hear(event) {
    if (this.#recent.push(event) > 2 * EVENTS_KEPT) this.#recent.splice(0, EVENTS_KEPT);
    if (event.seq !== undefined) this.#hearRecord(event);
    this.emit(event.event, event);
    if (event.event === "signal" || event.event === "boot") this.#signalMs = event.ms;
  }

  #hearRecord(record) {
    this.emit("record", record);
    this.lastSeq = record.seq;
  }
}
