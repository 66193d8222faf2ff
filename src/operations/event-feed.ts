/** The latest events, for clients that long-poll. They are held in memory; only the ledger lasts. */

import type { Fields, WicketEvent } from "../core/events.js";
import { orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import { elapsedMs } from "../ticks.js";
import { formatInstant } from "../time/dates.js";
import type { Role } from "./caller.js";
import { type Slices, Wait } from "./slices.js";

export const MAX_WAIT_SECONDS = 25;
const MAX_EVENTS = 24;
/** The whole feed at once would take 10 KB for as long as a slow client does. */
const EVENTS_PER_PART = 3;
/** The most long polls at once, as each holds one of the few connections. */
const MAX_WAITING = 2;
const POLL_EVERY_MS = 100;
const PAUSE_WHEN_CROWDED_MS = 1000;
const TAPS: readonly string[] = Object.freeze(["access", "check", "payment"]);
const FOR_CASHIERS: readonly string[] = Object.freeze(["payment", "check", "settlement", "alarm", "signal"]);
const ACTIONS_FOR_CASHIERS: readonly unknown[] = Object.freeze(["products", "day-closed"]);

interface Entry {
  event: WicketEvent;
  seconds: number | undefined;
}

function describe({ event, seconds }: Entry): Fields {
  return { ...event, time: seconds === undefined ? null : formatInstant(seconds) };
}

function isForCashiers({ event, action }: WicketEvent): boolean {
  return FOR_CASHIERS.includes(event) || ACTIONS_FOR_CASHIERS.includes(action);
}

/** Whether a record or an event tells how a payment stands. */
export function tellsOutcome(type: string, { result }: Fields): boolean {
  return type === "payment" || (type === "settlement" && result === "unknown");
}

export class EventFeed {
  lastPayment: Fields | undefined;
  readonly #unit: Unit;
  readonly #entries: Entry[] = [];
  /**
   * The ledger's next number at boot. Each boot adds a record, so this exposes a cursor from an earlier boot.
   */
  readonly #epoch: string;
  #count = 0;
  #waiting = 0;
  #evictions = 0;
  #released = false;
  #lastTap: Entry | undefined;

  constructor(unit: Unit) {
    this.#unit = unit;
    this.#epoch = `${orElse(() => unit.storage.ledger.nextSeq, 0)}.`;
    unit.recorder.listen((event) => this.#add(event));
  }

  get lastTap(): Fields | undefined {
    return this.#lastTap && describe(this.#lastTap);
  }

  /** Ends the long polls, to free their connections for a new client, which may bring a lockdown. */
  endWaits(): void {
    this.#evictions++;
  }

  /** What came after the cursor, waiting for it if need be. With no cursor, all that is held. Gives JSON in parts. */
  *read(after: unknown, waitMs: number, role: Role | undefined): Slices<Generator<string>> {
    if (after !== undefined && !(typeof after === "string" && /^\d{1,10}\.\d{1,15}$/.test(after)))
      throw new RangeError("after is the `next` of an earlier reply");
    const seen = after?.startsWith(this.#epoch) ? Number(after.slice(this.#epoch.length)) : -1;
    this.#noticeLock();
    const mustWait = waitMs > 0 && seen === this.#count;
    const crowded = mustWait && this.#waiting >= MAX_WAITING;
    if (mustWait && !crowded) yield* this.#awaitNews(waitMs);
    const oldest = this.#count - this.#entries.length;
    const known = seen >= oldest && seen <= this.#count;
    return this.#parts(known ? seen : oldest, this.#count, role, {
      next: this.#epoch + this.#count,
      missed: after !== undefined && !known,
      pauseMs: crowded ? PAUSE_WHEN_CROWDED_MS : 0,
    });
  }

  /** Events that leave the feed while a slow client reads are `missed`. */
  *#parts(from: number, end: number, role: Role | undefined, rest: Fields): Generator<string> {
    let [text, separator] = ['{"events":[', ""];
    for (let number = from; number < end; number++) {
      const index = number - this.#count + this.#entries.length;
      const entry = index < 0 ? undefined : this.#entries[index];
      if (!entry) rest.missed = true;
      else if (role === "admin" || isForCashiers(entry.event)) {
        text += separator + JSON.stringify(describe(entry));
        separator = ",";
      }
      if ((number - from) % EVENTS_PER_PART < EVENTS_PER_PART - 1) continue;
      yield text;
      text = "";
    }
    yield `${text}],${JSON.stringify(rest).slice(1)}`;
  }

  *#awaitNews(waitMs: number): Slices {
    const { timers } = this.#unit.board;
    const since = timers.ticks();
    const [count, evictions] = [this.#count, this.#evictions];
    const wait = new Wait();
    const timer = timers.create(() => {
      this.#noticeLock();
      if (this.#count > count || this.#evictions > evictions || elapsedMs(since, timers.ticks()) >= waitMs)
        wait.wake();
      else timer.start(POLL_EVERY_MS);
    });
    this.#waiting++;
    timer.start(POLL_EVERY_MS);
    try {
      yield wait;
    } finally {
      this.#waiting--;
      timer.close();
    }
  }

  /** Locking again makes no record, but a page must show it. */
  #noticeLock(): void {
    const { released } = this.#unit.relay;
    if (released !== this.#released) this.#add({ event: "lock", released });
    this.#released = released;
  }

  #add(event: WicketEvent): void {
    const entry = { event, seconds: this.#unit.clock.unixSeconds };
    if (this.#entries.push(entry) > MAX_EVENTS) this.#entries.shift();
    this.#count++;
    if (tellsOutcome(event.event, event)) this.lastPayment = event;
    // A payment may be cancelled long after its card has gone.
    if (event.uid !== undefined && TAPS.includes(event.event) && event.outcome !== "cancelled")
      this.#lastTap = entry;
  }
}
