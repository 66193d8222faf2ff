import * as commands from "../src/reader/commands.js";
import { Driver } from "../src/reader/driver.js";
import { type Job, runJob, send } from "../src/reader/job.js";
import { type CardSession, findCard } from "../src/reader/session.js";
import type { Card } from "./card/card.js";
import { Processor } from "./esp32/processor.js";
import { Uart } from "./esp32/uart.js";
import type { Random } from "./random.js";
import { type ReaderBehaviour, SimulatedReader } from "./reader/reader.js";
import { Timeline } from "./timeline.js";
import { Wire } from "./wire.js";

/** A reader with only the driver behind it, on a time of its own: the desk at which cards are issued. */
export class Desk {
  readonly timeline = new Timeline();
  readonly processor: Processor;
  readonly uart: Uart;
  readonly toReader: Wire;
  readonly toHost: Wire;
  readonly reader: SimulatedReader;
  #driver: Driver | undefined;

  constructor(random: Random, behaviour?: Partial<ReaderBehaviour>, firstTick?: number) {
    const { timeline } = this;
    this.processor = new Processor(timeline, firstTick);
    this.toReader = new Wire(timeline, random.fork(), (byte) => this.reader.receive(byte));
    this.toHost = new Wire(timeline, random.fork(), (byte) => this.uart.receive(byte));
    this.uart = new Uart(timeline, this.processor, this.toReader);
    this.reader = new SimulatedReader(timeline, random.fork(), this.toHost, behaviour);
  }

  get driver(): Driver {
    const { uart, processor, reader } = this;
    return (this.#driver ??= new Driver({
      serial: uart.options,
      timers: processor.timers,
      model: reader.behaviour.model,
    }));
  }

  /** Runs the job to its end, and gives its result or throws its error. */
  run<T>(job: Job<T>): T {
    let end: (() => T) | undefined;
    runJob(this.driver, this.processor.timers, job, {
      resolve: (result) => (end = () => result),
      reject: (error) =>
        (end = () => {
          throw error;
        }),
    });
    if (!end) this.timeline.runUntil(Infinity, () => end !== undefined);
    if (!end) throw new Error("the job is waiting for nothing");
    return end();
  }

  /** Does the work on the card's memory, without taking the card from wherever it lies. */
  workOn<T>(card: Card, work: (session: CardSession) => Job<T>): T {
    const twin = card.copy();
    this.reader.put(twin);
    try {
      this.run(send(commands.config()));
      return this.run(work(this.run(findCard())));
    } finally {
      this.reader.take(twin);
      card.memory.set(twin.memory);
    }
  }
}
