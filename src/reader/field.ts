/** Turns polling into taps: each time that a card is brought to the reader counts once. */

import { type Timers, elapsedMs } from "../ticks.js";
import * as commands from "./commands.js";
import type { Driver } from "./driver.js";
import { LinkError, ReaderError, StatusError } from "./errors.js";
import type { ReplyParser } from "./frame.js";
import { type Job, attempt, send } from "./job.js";
import { RestingCard } from "./resting-card.js";
import { CardSession } from "./session.js";
import type { Supervisor } from "./supervisor.js";

/** The cards in a wallet leave one after the other. The last counts only if it stays alone for this long. */
const ALONE_MS = 500;
const REARMED_MS = 2000;
/** A card that has failed this often in a row will not be read. */
export const MAX_TRIES = 12;

const PROBE_ALL = commands.probe("all");
const PROBE_IDLE = commands.probe("idle");
const IDENTIFY = { ...commands.anticoll2(false), decode: (reply: ReplyParser) => reply.uid() };
const HALT = commands.halt();

export type Tap = CardSession | "several-cards" | "unreadable";

export class Field {
  /** Is told of a new card before its UID has come, and again before that has been checked, to make a start on it. */
  watcher: { expectUid?(): void; glimpsed?(uid: number): void } | undefined;
  readonly #driver: Driver;
  readonly #supervisor: Supervisor;
  readonly #timers: Timers;
  #resting: RestingCard | undefined;
  /** Whether a card may be awake, and so deaf to the next Request. */
  #awake = true;
  /** A Request is under way, and no card was awake before it. */
  #probing = false;
  /** The `#epoch` in which the resting card was selected, until the Halt that follows. */
  #selectedAt: number | undefined;
  /**
   * The driver's `linkFaults` when a card last answered a poll. The reader may restart while that card is
   * served.
   */
  #linkFaultsAtAnswer = 0;
  #failedIdentifications = 0;

  constructor(driver: Driver, supervisor: Supervisor, timers: Timers) {
    this.#driver = driver;
    this.#supervisor = supervisor;
    this.#timers = timers;
  }

  /** No tap is under way, so a stall now delays at most the start of one. */
  get betweenTaps(): boolean {
    return this.#resting ? this.#resting.undisturbed : !this.#awake;
  }

  /** The card that was served last, until it is known to have left. */
  get restingUid(): number | undefined {
    return this.#resting?.uid;
  }

  /** How long ago the resting card last answered. */
  get unseenMs(): number | undefined {
    return this.#resting?.unseenMs(this.#timers.ticks());
  }

  /** The card that has been left on the reader, as opposed to tapped. */
  get lyingUid(): number | undefined {
    return this.#resting?.lying ? this.#resting.uid : undefined;
  }

  /** The card that has been dealt with, for as long as it answers. */
  get presentUid(): number | undefined {
    return this.#resting?.present ? this.#resting.uid : undefined;
  }

  /** A poll has spoken against the resting card's still being there, though not yet proven that it has left. */
  get doubtsRestingCard(): boolean {
    return this.#resting?.isDoubted(this.#driver.linkFaults) === true;
  }

  /** Has the next poll give the resting card once more, or calls that off. It goes on resting. */
  wantRestingCard(wanted: boolean): void {
    if (this.#resting) this.#resting.wanted = wanted;
  }

  /** Whether the card that a poll has just given is the resting one, and so no tap. */
  get gaveRestingCard(): boolean {
    return this.#resting !== undefined;
  }

  /** This card was on the reader before the restart. If it still is, that is no new tap. */
  assumeLying(uid: number): void {
    this.#rest(uid, false).assumeLying();
  }

  /** Polling has paused for long enough for the reader to restart unnoticed. */
  stalled(): void {
    this.#selectedAt = undefined;
    this.#resting?.stalled();
  }

  /** The reader needs a Config before the resting card can be said to have left. */
  get wantsConfig(): boolean {
    return this.#resting?.wantsConfig === true;
  }

  configured(): void {
    this.#resting?.configured(this.#driver.linkFaults);
  }

  /**
   * Makes this the resting card, which counts as no further tap. Until this is called, each `poll` offers it
   * again.
   */
  served(uid: number, selected = false): void {
    if (this.#resting) {
      this.#resting.wanted = false;
      this.#resting.stalled();
    } else this.#rest(uid, false);
    this.#selectedAt = selected ? this.#epoch : undefined;
  }

  /**
   * Call after a change that might alter the decision on the resting card. A brief lift then counts as a new
   * tap.
   */
  rearm(): void {
    if (this.#resting) this.#resting.rearmedAt = this.#timers.ticks();
  }

  /** `rearm` was called a moment ago, and after the resting card was served. */
  get rearmed(): boolean {
    const since = this.#resting?.rearmedAt;
    return since !== undefined && Math.abs(elapsedMs(since, this.#timers.ticks())) < REARMED_MS;
  }

  /** Makes the resting card count as a new tap without being lifted. */
  forget(): void {
    if (!this.#resting?.crowd) this.#resting = undefined;
  }

  /** Polls the field once. If `eager`, the resting card counts again on any sign that it was lifted. */
  *poll(eager: boolean): Job<Tap | undefined> {
    if (this.#awake) yield* this.#putToSleep();
    const resting = this.#resting;
    if (eager && resting && !resting.crowd) {
      if (yield* this.#wasLifted(resting)) this.#resting = undefined;
      if (!this.#resting || this.#awake) return undefined;
    }
    const rest = this.takeProbeResult(yield* attempt(send(this.probe())));
    return rest && (yield* rest);
  }

  /**
   * No card is resting or awake, so `poll` comes down to `probe` and `takeProbeResult`, which allocate
   * nothing.
   */
  get empty(): boolean {
    return (!this.#awake || this.#probing) && !this.#resting;
  }

  /** The Request to send. Pass its outcome to `takeProbeResult`. */
  probe(): commands.Command<boolean> {
    this.#awake = this.#probing = true;
    return PROBE_ALL;
  }

  /** Takes the probe's result or error. If a card answered, gives the job that identifies it. */
  takeProbeResult(outcome: unknown): Job<Tap | undefined> | undefined {
    const resting = this.#resting;
    this.#probing = false;
    let answered;
    if (typeof outcome === "boolean") this.#awake = answered = outcome;
    else {
      // The manual lists other statuses for Request, and no reader need keep to "no card" for an empty field.
      if (!(outcome instanceof StatusError) || outcome.mayHaveRun) throw outcome;
      answered = outcome.code === "collision";
      this.#awake = answered || resting !== undefined;
    }
    if (answered) return this.#identify();
    this.#failedIdentifications = 0;
    if (!resting) return undefined;
    resting.missed(this.#driver.linkFaults);
    this.#forgetIfLeft();
    return undefined;
  }

  /** Changes whenever the field may have been off: at a Config, and at any sign of a restart. */
  get #epoch(): number {
    return this.#supervisor.configs + this.#driver.linkFaults;
  }

  *#identify(): Job<Tap | undefined> {
    this.#supervisor.sawCard();
    this.#linkFaultsAtAnswer = this.#driver.linkFaults;
    this.#forgetIfLeft();
    const { watcher } = this;
    if (!this.#resting && watcher) {
      if (watcher.expectUid) this.#driver.meanwhile(() => watcher.expectUid?.());
      if (watcher.glimpsed) this.#driver.glimpse((reply) => watcher.glimpsed?.(reply.uid()));
    }
    let uid;
    try {
      uid = (yield IDENTIFY) as number;
    } catch (error) {
      return this.#sawNoSingleCard(error);
    }
    this.#failedIdentifications = 0;
    const card = new CardSession(uid, this.#driver);
    return this.#resting || this.#driver.noisy ? yield* this.#sawOne(card) : card;
  }

  #sawNoSingleCard(error: unknown): Tap | undefined {
    if (!(error instanceof ReaderError)) throw error;
    const several = error.code === "collision";
    if (this.#resting && !(error instanceof LinkError)) this.#resting.displaced = true;
    if (!several && (error instanceof LinkError || ++this.#failedIdentifications < MAX_TRIES)) throw error;
    // Several cards, or an unreadable one, are reported once and then rest as a `crowd` until they leave.
    if (this.#resting?.crowd) return this.#stillThere(this.#resting);
    this.#rest(this.#resting?.uid, true);
    return several ? "several-cards" : "unreadable";
  }

  /**
   * Halts the awake cards. Otherwise two cards in different states would answer alternate Requests, and never
   * collide.
   */
  *#putToSleep(): Job {
    const selectedAt = this.#selectedAt;
    this.#selectedAt = undefined;
    const error = yield* attempt(send(HALT));
    if (error instanceof LinkError) throw error;
    if (selectedAt !== undefined && !error && this.#resting) this.#resting.haltedAt = selectedAt;
    this.#awake = false;
  }

  /** A halted card becomes idle only by losing power. If the field stayed on, the card was removed. */
  *#wasLifted(resting: RestingCard): Job<boolean> {
    if (resting.isSurelyMissed(this.#driver.linkFaults)) return true;
    if (resting.haltedAt !== this.#epoch) return false;
    this.#awake = true;
    this.#awake = yield* send(PROBE_IDLE);
    return this.#awake && resting.haltedAt === this.#epoch;
  }

  /** For a card that may be the resting one, or whose UID may have been misread. */
  *#sawOne(card: CardSession): Job<Tap | undefined> {
    const resting = this.#resting;
    if (resting?.uid === card.uid) {
      resting.crowd = false;
      this.#stillThere(resting);
      if (resting.wanted) return card;
      if (resting.haltedAt === this.#epoch) return undefined;
      // A Select that fails speaks against the card too.
      resting.displaced = true;
      yield* card.select();
      this.#selectedAt = this.#epoch;
      return this.#stillThere(resting);
    }
    if (resting) resting.displaced = true;
    if (resting?.crowd && resting.unseenMs(this.#timers.ticks()) < ALONE_MS) return undefined;
    // Two changed bytes can pass the checksum and make up a UID.
    yield* card.select();
    this.#resting = undefined;
    return card;
  }

  #rest(uid: number | undefined, crowd: boolean): RestingCard {
    return (this.#resting = new RestingCard(uid, crowd, this.#timers.ticks(), this.#linkFaultsAtAnswer));
  }

  #stillThere(resting: RestingCard): undefined {
    resting.seen(this.#timers.ticks(), this.#linkFaultsAtAnswer);
  }

  #forgetIfLeft(): void {
    if (this.#resting?.hasLeft(this.#timers.ticks(), this.#driver.linkFaults)) this.#resting = undefined;
  }
}
