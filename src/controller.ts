/**
 * The firmware's one loop. Each turn does the housekeeping and polls the reader once. So whatever stalls the
 * processor falls where the reader waits for nothing, and nothing changes while a tap is being served.
 */

import { type Application, Refusal } from "./core/application.js";
import { enrolCard, takesCard } from "./core/enrolment.js";
import { AFTER_STALL_MS, STALL_MS, orElse } from "./core/storage.js";
import type { Unit } from "./core/unit.js";
import { Door } from "./door/door.js";
import { whyUnsupported } from "./mifare/uid.js";
import type { CardDetails } from "./model/cards.js";
import { ReaderError } from "./reader/errors.js";
import { MAX_TRIES } from "./reader/field.js";
import { type Job, runJob } from "./reader/job.js";
import type { CardSession } from "./reader/session.js";
import { runAtOnce } from "./steps.js";
import { StoreError, hasCode } from "./store/index.js";
import { elapsedMs } from "./ticks.js";
import { type Books, openBooks } from "./till/books.js";
import { Till } from "./till/till.js";

const MAX_TASKS = 16;
const ENROL_WAIT_MS = 30_000;
const CHECK_EVERY_MS = 1000;
/**
 * A turn's maintenance ends at either limit. One slice a turn would let a large table's journal fill before
 * its compaction ends.
 */
const MAX_SLICES = 16;
const SLICES_MS = 3;
/** A card had better wait this long than be refused. */
const CATCHING_UP_MS = 100;
/** The most slices of maintenance for a tap that finds a store busy: enough to format a blank store. */
const SLICES_FOR_A_TAP = 12;
/** Tasks wait for these polls, which show whether the card served before a restart is still on the reader. */
const POLLS_BEFORE_TASKS = 2;

export interface Task<T = unknown> {
  work(): T;
  done(error: Error | undefined, result?: T): void;
}

export class Controller {
  readonly unit: Unit;
  #application: Application;
  readonly #tasks: Task[] = [];
  #enrolling: { details: Partial<CardDetails>; by: string; since: number } | undefined;
  #failedTries = 0;
  /** The last turn ended without an error. */
  #lineIsQuiet = true;
  /** The next turn may have maintenance to do. */
  #choresLeft = true;
  #checkedAt: number | undefined;
  #stalledAt: number | undefined;
  #pollsBeforeTasks = POLLS_BEFORE_TASKS;

  constructor(unit: Unit, books: Books | undefined) {
    this.unit = unit;
    this.#application = this.#startApplication(books);
    runJob(unit.driver, unit.board.timers, this.#run(), {
      resolve: () => undefined,
      // A fault in the firmware itself: the platform records it and restarts.
      reject: (error) => {
        throw error;
      },
    });
  }

  get door(): Door {
    if (this.#application instanceof Door && this.unit.settings.mode === "door") return this.#application;
    throw new Refusal("this unit is a till: set its mode to door first");
  }

  get till(): Till {
    if (this.#application instanceof Till) return this.#application;
    throw new Refusal(
      this.unit.settings.mode === "till"
        ? "this till has no ledger"
        : "this unit is a door: set its mode to till first",
    );
  }

  get application(): Application {
    return this.#application;
  }

  get enrolling(): boolean {
    return this.#enrolling !== undefined;
  }

  /**
   * Whether an erase would delay nobody: no card or switch is moving, and the last stall is some time ago.
   */
  get mayStall(): boolean {
    const { field, supervisor } = this.unit;
    return (supervisor.down || (this.#lineIsQuiet && field.betweenTaps)) && this.#rested;
  }

  get #rested(): boolean {
    const { inputs, board } = this.unit;
    const sinceMs =
      this.#stalledAt === undefined ? Infinity : elapsedMs(this.#stalledAt, board.timers.ticks());
    return Math.abs(sinceMs) >= AFTER_STALL_MS && !inputs.unsettled;
  }

  /** Whether a restart would interrupt nothing. */
  get idle(): boolean {
    const { storage, relay } = this.unit;
    const underWay = this.#application.busy || this.enrolling || orElse(() => storage.cards.replacing, false);
    return this.mayStall && !underWay && !relay.released;
  }

  /** Runs the task between two exchanges, and again later for as long as a store is busy. */
  schedule<T>(task: Task<T>): void {
    this.unit.driver.anotherFollows = false;
    if (this.#tasks.length >= MAX_TASKS) task.done(new Refusal("too many requests are waiting: try again"));
    else this.#tasks.push(task);
  }

  /** Lists the next card that is tapped, and issues it if need be. Undefined `details` cancel that. */
  enrolNext(details: Partial<CardDetails> | undefined, by: string): void {
    this.#enrolling = details && { details, by, since: this.unit.board.timers.ticks() };
    this.unit.field.wantRestingCard(details !== undefined);
  }

  /** Call after any change to the configuration or the clock. */
  reconfigured(): void {
    this.unit.prepareKeys();
    if (this.#application instanceof Till === (this.unit.settings.mode === "till"))
      return this.#application.review();
    this.#application.close();
    this.#application = this.#startApplication(runAtOnce(openBooks(this.unit)));
  }

  /**
   * A till whose ledger cannot be read has no books. It runs as a door, which then refuses every card as a
   * fault.
   */
  #startApplication(books: Books | undefined): Application {
    const application: Application = books ? new Till(this.unit, books) : new Door(this.unit);
    return (this.unit.field.watcher = application);
  }

  *#run(): Job {
    const { supervisor, field, signals, driver } = this.unit;
    // Let the boot's callback end first: the rest of it could take longer than an exchange's time limits
    // allow.
    yield 1;
    const lookAround = (): void => this.#lookAround();
    for (;;) {
      // With nothing else to do, the rest of the housekeeping runs while the poll's reply is on the wire.
      const atLeisure = this.#lineIsQuiet && !this.#choresLeft && this.#tasks.length === 0 && field.empty;
      if (!atLeisure) this.#housekeeping();
      try {
        this.#lineIsQuiet = false;
        if (supervisor.down) {
          yield* this.#configure(supervisor.revive());
          this.#application.readerIsBack();
        }
        if (signals.unsent) yield* signals.tellReader(driver.model, this.#application.watchesCard);
        if ((supervisor.configDue || field.wantsConfig) && !signals.sounding) {
          // With a card about, the poll may need no command.
          driver.anotherFollows = field.empty;
          yield* this.#configure(supervisor.configure());
        }
        let poll;
        if (field.empty) {
          // Nearly every turn finds no card, so this path avoids allocating a generator.
          if (atLeisure) driver.meanwhile(lookAround);
          let outcome;
          try {
            outcome = yield field.probe();
          } catch (error) {
            outcome = error;
          }
          poll = field.takeProbeResult(outcome);
        } else poll = field.poll(this.#application.eager);
        const tap = poll && (yield* poll);
        if (typeof tap === "string") this.#application.refuse(tap);
        else if (tap) yield* this.#serve(tap);
        else if (field.betweenTaps) this.#failedTries = 0;
        this.#lineIsQuiet = true;
      } catch (error) {
        if (error instanceof ReaderError) supervisor.failed();
        else this.#noteStoreError(error);
      }
    }
  }

  *#configure(job: Job): Job {
    this.unit.signals.readerWasConfigured();
    yield* job;
    this.unit.field.configured();
  }

  *#serve(card: CardSession): Job {
    const { uid } = card;
    // A resting card is given again for the enrolment alone.
    const application = this.unit.field.gaveRestingCard ? undefined : this.#application;
    try {
      if (whyUnsupported(uid)) application?.refuse("unsupported-card", uid);
      else if (this.#enrolling && (yield* takesCard(this.unit, card, this.#enrolling.details))) {
        yield* enrolCard(this.unit, card, this.#enrolling.details, this.#enrolling.by);
        this.#enrolling = undefined;
      } else if (application) yield* application.serve(card);
    } catch (error) {
      const busy = hasCode(error, "busy");
      if ((busy || error instanceof ReaderError) && ++this.#failedTries < MAX_TRIES) {
        if (busy) yield* this.#makeRoom();
        throw error;
      }
      if (!(error instanceof ReaderError)) this.#noteStoreError(error);
      application?.refuse(error instanceof ReaderError ? "unreadable" : "storage", uid);
    }
    this.#failedTries = 0;
    this.unit.field.served(uid, card.selected);
  }

  /** Runs maintenance now: it normally waits for an idle reader, which would deadlock this tap. */
  *#makeRoom(): Job {
    const { storage, field } = this.unit;
    for (let left = SLICES_FOR_A_TAP; left > 0 && storage.needsMaintenance && !storage.failing; left--) {
      storage.maintain();
      field.stalled();
      yield AFTER_STALL_MS;
    }
  }

  #housekeeping(): void {
    const startedAt = this.unit.board.timers.ticks();
    const { needsMaintenance } = this.unit.storage;
    this.#choresLeft = needsMaintenance || this.#pollsBeforeTasks > 0 || this.#tasks.length > 0;
    if (needsMaintenance) this.#maintain();
    if (this.#pollsBeforeTasks > 0) this.#pollsBeforeTasks--;
    else if (this.#tasks.length > 0) this.#runTask();
    this.#routine(startedAt);
  }

  #lookAround(): void {
    this.#routine(this.unit.board.timers.ticks());
    this.#choresLeft = this.unit.storage.needsMaintenance;
    this.unit.driver.anotherFollows = !this.#choresLeft && this.#tasks.length === 0;
  }

  /** The part of the housekeeping that every turn has. */
  #routine(startedAt: number): void {
    try {
      this.#application.housekeeping();
    } catch (error) {
      this.#noteStoreError(error);
    }
    const now = this.unit.board.timers.ticks();
    // A task may erase too.
    if (elapsedMs(startedAt, now) > STALL_MS) {
      this.#stalledAt = now;
      this.unit.field.stalled();
    }
    if (this.#enrolling && elapsedMs(this.#enrolling.since, now) >= ENROL_WAIT_MS) {
      this.#enrolling = undefined;
      this.unit.signals.play("timed-out");
    }
    if (this.#checkedAt === undefined || elapsedMs(this.#checkedAt, now) >= CHECK_EVERY_MS)
      this.#checkClockAndStorage(now);
  }

  /**
   * An erase stalls the processor for up to 400 ms, so it waits for `mayStall` unless the ledger is out of
   * room, or a queue or a poor line has held it off until a till is falling behind.
   */
  #maintain(): void {
    const { storage, board } = this.unit;
    const catchingUp = this.#application.fallingBehind && this.#rested;
    if (!catchingUp && !storage.urgent && !this.mayStall) return;
    const startedAt = board.timers.ticks();
    let slices = 0;
    do storage.maintain();
    while (
      ++slices < MAX_SLICES &&
      elapsedMs(startedAt, board.timers.ticks()) < (catchingUp ? CATCHING_UP_MS : SLICES_MS) &&
      storage.needsMaintenance &&
      !storage.failing
    );
    if (elapsedMs(startedAt, board.timers.ticks()) <= STALL_MS) return;
    this.#stalledAt = board.timers.ticks();
  }

  #checkClockAndStorage(now: number): void {
    this.#checkedAt = now;
    const { clock, alarms } = this.unit;
    if (clock.resync()) this.#application.review();
    alarms.set("storage", this.unit.problems.length > 0);
  }

  #runTask(): void {
    const task = this.#tasks.shift() as Task;
    let result, failure;
    try {
      result = task.work();
    } catch (error) {
      // Retry from the back of the queue, so that a lockdown does not wait for a card list.
      if (hasCode(error, "busy") && !this.unit.storage.failing) return void this.#tasks.push(task);
      failure = error as Error;
    }
    task.done(failure, result);
  }

  #noteStoreError(error: unknown): void {
    if (!(error instanceof StoreError)) throw error;
    this.unit.storage.noteFailure(error);
  }
}
