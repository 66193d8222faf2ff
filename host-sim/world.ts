/** The firmware on the modelled ESP32, wired to the simulated reader. */

import { type FlashMemory, blankFlash } from "../offline/flash.js";
import type { SiteKey } from "../offline/keys.js";
import type { Board, BootCause } from "../src/board/board.js";
import type { Controller } from "../src/controller.js";
import type { Listener, WicketEvent } from "../src/core/events.js";
import { SITE_KEY_BYTES } from "../src/credential/keys.js";
import { type Firmware, startFirmware } from "../src/firmware.js";
import type { OperationName } from "../src/operation-table.js";
import type { Card } from "./card/card.js";
import { Desk } from "./desk.js";
import { Esp32, type Hardware } from "./esp32/esp32.js";
import type { Processor } from "./esp32/processor.js";
import type { Line } from "./esp32/uart.js";
import { Lan, type LanOptions } from "./network/lan.js";
import { provision } from "./provision.js";
import { Random } from "./random.js";
import { describeExchange } from "./reader/describe.js";
import { type ReaderBehaviour, type ReaderEvent, SimulatedReader } from "./reader/reader.js";
import { type Routine, playRoutine } from "./routine.js";
import { Timeline } from "./timeline.js";
import { Wire } from "./wire.js";

export interface WorldEvent extends WicketEvent {
  /** Virtual time since the start. */
  ms: number;
}

export interface WorldOptions extends Omit<Hardware, "flash" | "readerModel" | "lan"> {
  seed?: number;
  /** Flash that is set up already. By default it is fresh, of `flashSize`, with `settings`. */
  flash?: FlashMemory;
  settings?: object;
  /** By default one that follows from the seed. */
  siteKey?: SiteKey;
  reader?: Partial<ReaderBehaviour>;
  /** A real serial port, in place of the simulated reader. */
  line?: Line;
  /** Host software of any kind, in place of the firmware: it gets the reader's bytes. */
  host?: (byte: number) => void;
  /** Gives the unit a network, and with it the HTTP server. */
  network?: LanOptions;
  /** Another way to run the firmware, such as on an engine that stalls the processor for its work. */
  startFirmware?: (
    board: Board,
    listener: Listener,
    onStarted: (firmware: Firmware) => void,
    processor: Processor,
  ) => void;
  /** Adds an event for each exchange. */
  trace?: boolean;
}

/** Time for the first Config and a few polls. */
const WARM_UP_US = 100_000;

export class World {
  readonly timeline = new Timeline();
  readonly siteKey: SiteKey;
  readonly esp32: Esp32;
  readonly reader: SimulatedReader;
  readonly toReader: Wire;
  readonly toHost: Wire;
  readonly desk: Desk;
  readonly lan: Lan | undefined;
  /** The cards that steps have named. */
  readonly cards = new Map<string, Card>();
  readonly hasRealReader: boolean;
  readonly hasFirmware: boolean;
  trace: boolean;
  /** The running controller or, during a boot, the previous one, whose settings still hold. */
  lastController: Controller | undefined;
  readonly #listeners: ((event: WorldEvent) => void)[] = [];
  readonly #startFirmware: NonNullable<WorldOptions["startFirmware"]>;
  #firmware: Firmware | undefined;
  /** One callback for each unfinished `call`, which fails it when the power goes. */
  #callsUnderWay: (() => void)[] = [];
  #startUs = 0;

  /** The world begins with the firmware booted. */
  constructor(options: WorldOptions = {}) {
    const { timeline } = this;
    const random = new Random(options.seed ?? 1);
    const key = random.bytes(SITE_KEY_BYTES);
    this.siteKey = options.siteKey ?? { key, version: 1 };
    this.trace = options.trace ?? false;
    this.#startFirmware = options.startFirmware ?? startFirmware;
    this.hasRealReader = options.line !== undefined;
    this.hasFirmware = options.host === undefined;
    const flash = options.flash ?? blankFlash(options.flashSize);
    if (!options.flash) provision(flash, this.siteKey, options.settings, options.flashSize);

    this.toReader = new Wire(timeline, random.fork(), (byte) => this.reader.receive(byte));
    this.toHost = new Wire(timeline, random.fork(), options.host ?? ((byte) => this.esp32.receive(byte)));
    this.reader = new SimulatedReader(timeline, random.fork(), this.toHost, options.reader);
    this.reader.onEvent = (event) => this.#onReaderEvent(event);
    this.lan = options.network && new Lan(timeline, new Random(options.seed ?? 1).fork(), options.network);
    const hardware = { ...options, flash, lan: this.lan, readerModel: this.reader.behaviour.model };
    this.esp32 = new Esp32(timeline, random.fork(), options.line ?? this.toReader, hardware);
    this.esp32.onOutput = (name, value) => {
      if (name === "relay") this.emit({ event: "relay", on: value === 1 });
      if (name === "alarm") this.emit({ event: "alarm-output", on: value === 1 });
      if (name === "readerReset") this.reader.setResetPin(value === 1 && this.toReader.connected);
    };
    this.esp32.onRestart = () => this.restart("restart");
    this.desk = new Desk(random.fork());
    if (options.host) return;
    this.#boot("power-on");
    // With a real reader, time is not ours to run ahead.
    if (this.hasRealReader) return;
    this.play(this.booted());
    this.play(this.pause(WARM_UP_US));
    this.#startUs = timeline.nowUs;
  }

  get nowMs(): number {
    return (this.timeline.nowUs - this.#startUs) / 1000;
  }

  /** Undefined while it boots. */
  get controller(): Controller | undefined {
    return this.#firmware?.controller;
  }

  /** Undefined while it boots. */
  get firmware(): Firmware | undefined {
    return this.#firmware;
  }

  listen(listener: (event: WorldEvent) => void): void {
    this.#listeners.push(listener);
  }

  emit(event: WicketEvent): void {
    const stamped = { ms: this.nowMs, ...event };
    for (const listener of this.#listeners) listener(stamped);
  }

  play<T>(routine: Routine<T>): T {
    return playRoutine(this.timeline, routine);
  }

  *pause(durationUs: number): Routine {
    yield durationUs;
  }

  *booted(): Routine<Controller> {
    while (!this.#firmware) yield 1000;
    return this.#firmware.controller;
  }

  /** Does an operation as an administrator would, once the firmware has booted. */
  *call<T = unknown>(name: OperationName, args: object = {}, by = "simulator"): Routine<T> {
    yield* this.booted();
    let end: { error: Error | undefined; result?: unknown } | undefined;
    yield (resume) => {
      const done = (error: Error | undefined, result?: unknown): void => {
        if (end) return;
        end = { error, result };
        this.#callsUnderWay = this.#callsUnderWay.filter((it) => it !== cut);
        resume();
      };
      const cut = (): void => done(new Error("the power was cut before the unit answered"));
      this.#callsUnderWay.push(cut);
      this.#firmware?.dispatcher.call(name, args, by, done);
    };
    if (end?.error) throw end.error;
    return end?.result as T;
  }

  /** The unit and its reader lose power at this instant, and start again. */
  powerCut(): void {
    this.#firmware = undefined;
    this.esp32.powerOff();
    this.toReader.clear();
    this.reader.powerOff();
    for (const cut of this.#callsUnderWay) cut();
    if (this.toReader.connected) this.reader.powerOn();
    this.#boot("power-on");
  }

  /**
   * The processors alone are reset, so the pins keep their levels and the reader runs on. A `crash` is an
   * abort of XS; the `watchdog`, like a stack overflow, does not run the abort hook.
   */
  restart(cause: "restart" | "crash" | "watchdog"): void {
    if (cause === "crash") this.esp32.runAbortHook();
    this.#firmware = undefined;
    this.esp32.reset();
    this.toReader.clear();
    for (const cut of this.#callsUnderWay) cut();
    this.#boot(cause);
  }

  /** The one cable carries the reader's power too. */
  setPlugged(plugged: boolean): void {
    this.toReader.connected = this.toHost.connected = plugged;
    if (plugged) this.reader.powerOn();
    else this.reader.powerOff();
    this.reader.setResetPin(plugged && this.esp32.outputs.readerReset === 1);
  }

  setNoise(rate: number): void {
    this.toReader.noise = this.toHost.noise = rate;
  }

  #boot(cause: BootCause): void {
    this.esp32.powerOn(cause, (board) => {
      const { processor } = this.esp32;
      // Firmware that has caught its power cut as a flash error runs on to the end of its callback, unheard.
      const onStarted = (firmware: Firmware): void => {
        if (!processor.powered) return;
        this.lastController = firmware.controller;
        this.#firmware = firmware;
      };
      this.#startFirmware(board, (event) => processor.powered && this.emit(event), onStarted, processor);
    });
  }

  #onReaderEvent(event: ReaderEvent): void {
    if (event.kind === "led") this.emit({ event: "led", state: event.state });
    else if (event.kind === "buzzer") {
      this.emit({ event: "buzzer", onMs: event.onMs, offMs: event.offMs, count: event.count });
    } else if (this.trace) {
      const tookMs = event.kind === "exchange" ? (this.timeline.nowUs - event.startUs) / 1000 : undefined;
      this.emit({ event: event.kind, text: describeExchange(event), tookMs });
    }
  }
}
