// Everything that goes wrong with a unit's power, flash, line and reader.
import { FLASH_TIMES } from "#sim/esp32/flash";
import { WRITE } from "../support/site.js";
import { between, weighted } from "./chance.js";

/** Faults begin within this time of a visit's start, which is when a tap is being served. */
const ONSET_MS = 320;
/** No noise or unplugging lasts longer. */
const LONGEST_MS = 2500;

/** The delays go up to the manual's limits. */
const BEHAVIOURS = {
  strict: [true, false],
  wrongKeyStatus: [4, 1],
  cardNakGives6: [false, true],
  buzzerBlocks: [false, true],
  badFrame: ["status", "nak", "silence"],
  wrongAck: ["abandon", "ignore"],
  eepromReadLimit: [19, 16],
  transferNeedsValueBlock: [true, false],
  tear: ["random", "old", "new", "garbage"],
  ackDelayUs: [50, 50, 50, 50, 50, 2000, 18_000],
  replyDelayUs: [50, 50, 50, 50, 50, 3000, 30_000],
  resultDelayUs: [50, 50, 50, 50, 50, 2000, 40_000],
};

const WEIGHTS = {
  cutPower: 6,
  cutInFlashWrite: 6,
  cutInErase: 2,
  cutInCardWrite: 3,
  noise: 10,
  loseReplies: 10,
  delayReplies: 8,
  refuseCommands: 2,
  resetReader: 8,
  hangReader: 1,
  unplugReader: 2,
  switchBehaviour: 4,
};

export class Faults {
  /** Called when the reader begins its next Write. */
  onCardWrite;
  /** Called when a write to flash begins. */
  onFlashWrite;
  #unit;
  #random;
  #timers = new Set();
  /** By flash operation: the name of the power cut that waits for it. */
  #ambushes = {};
  #replyFault;
  #cutInCardWrite = false;
  #noted = 0;
  /** When a fault last struck, or the line was last noisy or unplugged. */
  #disturbedMs = -Infinity;

  constructor(unit) {
    const { world, tally } = (this.#unit = unit);
    this.#random = unit.random.fork();
    world.esp32.onFlash = (operation, _, durationUs) => this.#onFlash(operation, durationUs);
    world.reader.intercept = (command) => this.#onCommand(command);
    let lastTicks = world.esp32.processor.timers.ticks();
    unit.on("power-cut", () => (lastTicks = world.esp32.hardware.firstTick | 0));
    unit.on("field", () => {
      const ticks = world.esp32.processor.timers.ticks();
      if (ticks < 0 !== lastTicks < 0) tally.add("faults", "clock: ticks wrap");
      lastTicks = ticks;
    });
  }

  /** Changes with each fault. */
  get hits() {
    const { toReader, toHost } = this.#unit.world;
    return this.#noted + toReader.faults + toHost.faults;
  }

  isQuietSince(ms) {
    const { toHost } = this.#unit.world;
    return this.#disturbedMs < ms - LONGEST_MS && toHost.noise === 0 && toHost.connected;
  }

  strike(withinMs = ONSET_MS) {
    const kind = weighted(this.#random, WEIGHTS);
    this.#after(this.#random.below(withinMs * 1000) / 1000, () => this[kind]());
  }

  /** A reader that hangs stays so: bringing it back is the firmware's job. */
  stop() {
    const { world, tally } = this.#unit;
    for (const timer of this.#timers) timer.cancel();
    this.#timers.clear();
    this.#ambushes = {};
    this.#replyFault = undefined;
    this.#cutInCardWrite = false;
    world.reader.nakNext(0);
    world.setNoise(0);
    world.setPlugged(true);
    for (const wire of [world.toReader, world.toHost]) {
      tally.add("faults", "line: byte dropped, changed or doubled", wire.faults);
      wire.faults = 0;
    }
  }

  cutPower(name = "power: cut at any instant") {
    const [unit, random] = [this.#unit, this.#random];
    this.#note(name);
    unit.world.emit({ event: "power-cut" });
    unit.world.powerCut();
    // Once the write that was under way has torn.
    unit.after(0, () => unit.catchUp());
    const again = "power: cut during recovery";
    const moment = weighted(random, { never: 72, "in flash": 15, "after boot": 13 });
    if (moment === "in flash") this.#ambushes[random.pick(["read", "write", "write"])] = again;
    if (moment === "after boot") this.#after(between(random, 300, 700), () => this.cutPower(again));
  }

  cutInFlashWrite() {
    this.#ambushes.write = "power: cut in a flash write";
  }

  cutInErase() {
    this.#ambushes.erase = "power: cut in an erase";
  }

  cutInCardWrite() {
    this.#cutInCardWrite = true;
  }

  noise() {
    const { world } = this.#unit;
    this.#note("line: burst of noise");
    world.setNoise(this.#random.pick([0.003, 0.01, 0.01, 0.03, 0.1]));
    this.#after(between(this.#random, 50, LONGEST_MS), () => world.setNoise(0));
  }

  loseReplies() {
    this.#spoilReplies("line: reply lost", { loseReply: true });
  }

  delayReplies() {
    this.#spoilReplies("line: reply late", { delayReplyUs: between(this.#random, 20_000, 700_000) });
  }

  refuseCommands() {
    this.#note("reader: run of NAKs");
    this.#unit.world.reader.nakNext(between(this.#random, 1, 8));
  }

  /** A reader whose supply sags restarts more than once. */
  resetReader() {
    this.#note("reader: reset");
    this.#unit.world.reader.reset();
    if (this.#random.chance(0.3)) this.#after(between(this.#random, 60, 400), () => this.resetReader());
  }

  hangReader() {
    this.#note("reader: hang");
    this.#unit.world.reader.hang();
  }

  unplugReader() {
    const { world } = this.#unit;
    this.#note("reader: unplugged");
    world.setPlugged(false);
    this.#after(between(this.#random, 5, LONGEST_MS), () => world.setPlugged(true));
  }

  switchBehaviour() {
    const name = this.#random.pick(Object.keys(BEHAVIOURS));
    const value = this.#random.pick(BEHAVIOURS[name]);
    this.#unit.world.reader.behaviour[name] = value;
    this.#note("reader: behaviour switched", { [name]: value });
  }

  #spoilReplies(name, fault) {
    const random = this.#random;
    this.#replyFault = { name, fault, left: random.pick([1, 1, 1, 2, 3, 5]), writesOnly: random.chance(0.4) };
  }

  #onCommand({ code }) {
    if (code === WRITE) {
      this.onCardWrite?.();
      if (this.#cutInCardWrite)
        this.#after(this.#random.below(6000) / 1000, () => this.cutPower("power: cut in a card write"));
      this.#cutInCardWrite = false;
    }
    const spoiler = this.#replyFault;
    if (!spoiler || (spoiler.writesOnly && code !== WRITE)) return undefined;
    if (--spoiler.left === 0) this.#replyFault = undefined;
    this.#note(spoiler.name);
    return spoiler.fault;
  }

  #onFlash(operation, durationUs) {
    if (operation === "write") this.onFlashWrite?.();
    const name = this.#ambushes[operation];
    if (operation === "erase") this.#unit.noteStall(durationUs / 1000);
    if (durationUs === FLASH_TIMES.worst.eraseUs) this.#note("flash: erase of 400 ms");
    // Not always the first, or no commit mark would ever be torn.
    if (!name || this.#random.chance(0.5)) return;
    this.#ambushes[operation] = undefined;
    this.#after(this.#random.below(durationUs) / 1000, () => this.cutPower(name));
  }

  #after(delayMs, action) {
    const timer = this.#unit.after(delayMs, () => {
      this.#timers.delete(timer);
      action();
    });
    this.#timers.add(timer);
  }

  #note(name, details) {
    this.#noted++;
    this.#disturbedMs = this.#unit.nowMs;
    this.#unit.tally.add("faults", name);
    this.#unit.world.emit({ event: "fault", name, ...details });
  }
}
