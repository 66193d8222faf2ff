import type { Board } from "../board/board.js";
import { fromHex } from "../bytes.js";
import { SectorKeys } from "../credential/keys.js";
import { Driver } from "../reader/driver.js";
import { Field } from "../reader/field.js";
import type { ReaderModel } from "../reader/models.js";
import { Supervisor } from "../reader/supervisor.js";
import { Clock } from "../time/clock.js";
import { Alarms } from "./alarms.js";
import type { CounterKind } from "./card-counters.js";
import type { Configuration } from "./configuration.js";
import type { Listener } from "./events.js";
import type { Input } from "./input.js";
import type { Inputs } from "./inputs.js";
import { Recorder } from "./recorder.js";
import type { Relay } from "./relay.js";
import type { Settings } from "./settings.js";
import { Signals } from "./signals.js";
import type { Storage } from "./storage.js";

/** What the boot has opened before it makes the unit. */
type BootParts = Pick<Unit, "relay" | "inputs" | "storage" | "configuration">;

/** The parts that a door and a till have in common. */
export class Unit {
  readonly board: Board;
  readonly relay: Relay;
  readonly storage: Storage;
  readonly configuration: Configuration;
  readonly clock: Clock;
  readonly recorder: Recorder;
  readonly alarms: Alarms;
  readonly signals: Signals;
  readonly exitButton: Input;
  readonly doorContact: Input;
  readonly setupButton: Input;
  readonly inputs: Inputs;
  readonly driver: Driver;
  readonly supervisor: Supervisor;
  readonly field: Field;
  #keys: Partial<Record<CounterKind, SectorKeys>> = {};

  constructor(board: Board, listener: Listener, { relay, inputs, storage, configuration }: BootParts) {
    const { timers, pins } = board;
    this.board = board;
    this.relay = relay;
    this.storage = storage;
    this.configuration = configuration;
    this.clock = new Clock(timers, board.rtc);
    this.recorder = new Recorder(this.storage, this.clock);
    this.recorder.listen(listener);
    this.alarms = new Alarms(this.recorder, timers, pins.output("alarm", 0));
    this.signals = new Signals(timers, pins, (pattern) => this.recorder.emit({ event: "signal", pattern }));
    this.inputs = inputs;
    this.exitButton = inputs.exitButton;
    this.doorContact = inputs.doorContact;
    this.setupButton = inputs.setupButton;
    const model = board.readerModel as ReaderModel;
    this.driver = new Driver({ serial: board.serial, timers, model, latencyMs: board.serialLatencyMs });
    const onDown = (down: boolean): void => {
      this.alarms.set("reader-down", down);
      if (down) this.signals.play("fault");
      this.signals.readerIsDown();
    };
    this.supervisor = new Supervisor({
      driver: this.driver,
      timers,
      resetPin: pins.output("readerReset", 0),
      onDown,
    });
    this.field = new Field(this.driver, this.supervisor, timers);
    this.prepareKeys();
  }

  get settings(): Readonly<Settings> {
    return this.configuration.settings;
  }

  /** What is wrong with the flash, in words. */
  get problems(): string[] {
    const lost = this.configuration.unreadable.map(
      (name) => `the stored ${name} cannot be read: set them anew`,
    );
    return [...this.storage.problems, ...lost];
  }

  /** Undefined if this unit has not been given the key. */
  keysFor(kind: CounterKind): SectorKeys | undefined {
    return this.#keys[kind];
  }

  /** Call after a change of keys or sectors. */
  prepareKeys(): void {
    const { keys, settings, settingsLost } = this.configuration;
    const prepare = (key: string | undefined, sector: number): SectorKeys | undefined =>
      keys && key && !settingsLost
        ? new SectorKeys(this.board.cipher, fromHex(key), keys.version, sector)
        : undefined;
    this.#keys = {
      door: prepare(keys?.door, settings.doorSector),
      purse: prepare(keys?.purse, settings.purseSector),
    };
  }
}
