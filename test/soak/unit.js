import { EventEmitter } from "node:events";
import { provision } from "#sim/provision";
import { blankFlash, offlinePartition } from "#offline/flash";
import { World } from "#sim/world";
import { eventOf, readRecords } from "#src/core/events";
import { Ledger } from "#src/store/index";
import { between } from "./chance.js";
import { Failure } from "./failure.js";

const SECTOR_BYTES = 4096;
/** Small, so that ledgers wrap and fill, and tables are compacted, every few hundred taps. */
const SECTORS = { door: { ledger: 5, counters: 4, cards: 6 }, till: { ledger: 8, counters: 4, cards: 6 } };
const EVENTS_KEPT = 100;
const ANSWER_WITHIN_MS = 60_000;

function smallFlash(siteKey, settings) {
  const flash = blankFlash();
  for (const [name, sectors] of Object.entries(SECTORS[settings.mode]))
    flash[name] = flash[name].slice(0, sectors * SECTOR_BYTES);
  provision(flash, siteKey, settings);
  return flash;
}

/**
 * A door or till on a timeline of its own, and what the site has done to it. It passes on its world's events,
 * and adds `record` for each record that reaches flash and `card-written` for each write to a card.
 */
export class Unit extends EventEmitter {
  /** What the unit has acknowledged. `list` has the entries by UID. */
  told = { list: new Map(), lockdown: false, time: undefined };
  /** The latest tap of each UID. */
  taps = new Map();
  /** The lost cards that it has been told to revoke. */
  revokedCards = new Set();
  lastSeq = 0;
  #recent = [];
  #failure;

  constructor(name, settings, { random, siteKey, tally, trace }) {
    super();
    this.setMaxListeners(0);
    Object.assign(this, { name, settings, tally, random: random.fork() });
    this.failSafe = settings.mode === "door" && random.chance(0.3);
    this.world = new World({
      seed: random.below(2 ** 31),
      siteKey,
      trace,
      flash: smallFlash(siteKey, settings),
      flashTimes: random.chance(0.3) ? "worst" : "typical",
      lockWiring: this.failSafe ? "fail-safe" : "fail-secure",
      rtc: random.chance(0.5),
      // Each boot begins shortly before the ticks turn negative, or come round to 0.
      firstTick: random.pick([2 ** 31, 2 ** 32]) - between(random, 500, 8000),
      reader: { model: random.pick(["mf6201st", "rs232", "usb"]) },
    });
    this.world.listen((event) => this.#hear(event));
  }

  get nowMs() {
    return this.world.nowMs;
  }

  get history() {
    const line = ({ ms, event, ...fields }) =>
      `${ms.toFixed(1)} ${this.name} ${event} ${JSON.stringify(fields)}`;
    return this.#recent.slice(-EVENTS_KEPT).map(line).join("\n");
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
    const watchdog = this.after(ANSWER_WITHIN_MS, () => {
      throw new Failure("service", `${name} is never answered, at ${this.name}`, this.history);
    });
    this.world.emit({ event: "call", name, args: args?.cards ? undefined : args, by });
    try {
      for (;;) {
        try {
          return yield* this.world.call(name, args, by);
        } catch (error) {
          if (!error.message.startsWith("the power was cut")) throw error;
        }
      }
    } finally {
      watchdog.cancel();
    }
  }

  /** Passes on the records that reached flash with nobody listening: at the first boot, or as the power went. */
  catchUp() {
    const ledger = new Ledger(offlinePartition(this.world.esp32.hardware.flash.ledger));
    for (const record of readRecords(ledger, { from: this.lastSeq + 1 }))
      this.#hearRecord({ ms: this.nowMs, ...eventOf(record, record.seq) });
  }

  #hear(event) {
    if (this.#recent.push(event) > 2 * EVENTS_KEPT) this.#recent.splice(0, EVENTS_KEPT);
    if (event.seq !== undefined) this.#hearRecord(event);
    this.emit(event.event, event);
  }

  #hearRecord(record) {
    this.emit("record", record);
    this.lastSeq = record.seq;
  }
}
