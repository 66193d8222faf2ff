import type { Card } from "../card/card.js";
import type { Random } from "../random.js";
import type { Timeline } from "../timeline.js";
import type { Wire } from "../wire.js";
import { DEFAULT_BEHAVIOUR, TIMES } from "./behaviour.js";
import type { ReaderBehaviour, ReaderModel } from "./behaviour.js";
import { execute } from "./commands.js";
import { Device } from "./device.js";
import type { ExchangeEvent, LedState, ReaderEvent } from "./events.js";
import { Link } from "./link.js";
import type { ReplyFault } from "./link.js";
import type { Command } from "./protocol.js";

export type { Command, ExchangeEvent, LedState, ReaderBehaviour, ReaderEvent, ReaderModel, ReplyFault };

/** A Rhombus MIFARE reader as its serial port sees it. It begins powered and listening, but unconfigured. */
export class SimulatedReader {
  /** Its fields may be changed at any time. */
  readonly behaviour: ReaderBehaviour;
  /** Consulted for each well-formed command, before it runs. */
  intercept?: (command: Command) => ReplyFault | undefined;
  onEvent?: (event: ReaderEvent) => void;

  readonly #timeline: Timeline;
  readonly #device: Device;
  readonly #link: Link;
  #powered = true;
  #resetPinHigh = false;
  #deafUntilUs = 0;

  constructor(timeline: Timeline, random: Random, output: Wire, options: Partial<ReaderBehaviour> = {}) {
    const chosen = Object.entries(options).filter(([, value]) => value !== undefined);
    const emit = (event: ReaderEvent): void => this.onEvent?.(event);
    this.behaviour = { ...DEFAULT_BEHAVIOUR, ...Object.fromEntries(chosen) };
    this.#timeline = timeline;
    this.#device = new Device(timeline, random, this.behaviour, emit);
    this.#link = new Link(timeline, output, this.behaviour, {
      execute: (command) => execute(this.#device, command),
      intercept: (command) => this.intercept?.(command),
      emit,
    });
  }

  /** No exchange is under way. */
  get idle(): boolean {
    return this.#link.idle;
  }

  get led(): LedState {
    return this.#device.signals.led;
  }

  get cards(): readonly Card[] {
    return this.#device.field.cards;
  }

  receive(byte: number): void {
    if (this.#timeline.nowUs >= this.#deafUntilUs) this.#link.receive(byte);
  }

  put(card: Card): void {
    this.#device.field.put(card);
  }

  take(card: Card): void {
    this.#device.field.take(card);
  }

  /** Answers the next `count` STXs with NAK. */
  nakNext(count: number): void {
    this.#link.naksDue = count;
  }

  powerOff(): void {
    this.#powered = false;
    this.reset();
  }

  powerOn(): void {
    if (this.#powered) return;
    this.#powered = true;
    this.reset();
  }

  /** A restart: the field drops and only the EEPROM is kept. */
  reset(): void {
    const runs = this.#powered && !this.#resetPinHigh;
    this.#deafUntilUs = runs ? this.#timeline.nowUs + TIMES.startUpUs : Infinity;
    this.#link.abort();
    this.#device.forget(this.#powered);
  }

  /** Silent until it is restarted. The field and the LED stay as they are. */
  hang(): void {
    this.#deafUntilUs = Infinity;
    this.#device.field.finishProgramming();
    this.#link.abort();
  }

  /** The reader is held in reset while the pin is high. */
  setResetPin(high: boolean): void {
    if (high === this.#resetPinHigh) return;
    this.#resetPinHigh = high;
    this.reset();
  }
}
