/**
 * One card's history as a graph. Its nodes are the states that a till has found on the card or confirmed
 * writing; the card seals each, so each really existed. Its edges are the writes that tills began.
 */

import { MOVED_ON } from "../../src/credential/purse.js";
import { type Entry, type PurseState, isConfirmation, isIntent, writerOf } from "./entries.js";

/** Tills' clocks may differ by this much, so closer taps at two tills cannot be ordered. */
const CLOCK_SLACK_SECONDS = 600;

export interface State extends PurseState {
  /** The write that made it, if its record was given. */
  madeBy: Write | undefined;
  /** The writes that began from this state. More than one means that the card was in it twice. */
  leftBy: Write[];
  sightings: Sighting[];
}

export interface Sighting {
  entry: Entry;
  state: State;
}

export interface Write {
  /** The write's intent record, or its confirmation if the intent is not in the input. */
  entry: Entry;
  from: State;
  time: number | undefined;
  id: string | undefined;
  reversal: boolean;
  abandoned: boolean;
  /** How its own till closed it, if it has. */
  closedAs: "written" | "not-written" | "unknown" | undefined;
  /** Whether the write reached the card, judged from all tills' records. Undefined if none shows it. */
  happened: boolean | undefined;
}

export class History {
  /** These two are in the order of ledger, then number. */
  readonly writes: Write[] = [];
  readonly sightings: Sighting[] = [];
  readonly #statesByCounter = new Map<number, State[]>();

  /** `entries` are in the order of ledger, then number. */
  constructor(entries: readonly Entry[]) {
    for (const entry of entries) {
      if (entry.found) this.#see(entry, entry.found);
      // A late confirmation may find the card a step further on already.
      if (isConfirmation(entry.role) && (entry.found?.counter ?? 0) < entry.target.counter)
        this.#see(entry, entry.target);
      else if (isConfirmation(entry.role)) this.#state(entry.target);
      else if (entry.role === "not-written" && entry.target.counter > (entry.found?.counter ?? Infinity))
        this.#see(entry, { ...entry.target, till: MOVED_ON });
    }
    for (const entry of entries) this.#follow(entry);
    for (const state of this.states) if (state.till === MOVED_ON) this.#explainMove(state);
    for (const write of this.writes) if (write.closedAs === "written") this.#apply(write);
    // Newest first: of several tries to write the same state, the last is the one that succeeded.
    for (const write of this.writes.toReversed()) if (write.closedAs !== "written") this.#settle(write);
  }

  /** By counter. */
  get states(): State[] {
    return [...this.#statesByCounter.values()].flat().sort((a, b) => a.counter - b.counter);
  }

  #known({ counter, balance, till }: PurseState): State | undefined {
    return this.#statesByCounter.get(counter)?.find((it) => it.balance === balance && it.till === till);
  }

  #state(purse: PurseState): State {
    const known = this.#known(purse);
    if (known) return known;
    const { counter, balance, till } = purse;
    const state: State = { counter, balance, till, madeBy: undefined, leftBy: [], sightings: [] };
    if (!this.#statesByCounter.get(counter)?.push(state)) this.#statesByCounter.set(counter, [state]);
    return state;
  }

  #see(entry: Entry, purse: PurseState): void {
    const sighting = { entry, state: this.#state(purse) };
    sighting.state.sightings.push(sighting);
    this.sightings.push(sighting);
  }

  /** Adds a record to its write. A till has one open write per card, so only the latest can match. */
  #follow(entry: Entry): void {
    const { role } = entry;
    const writer = writerOf(entry.branch, entry.intent);
    const isIts = ({ entry: { branch, intent } }: Write): boolean =>
      intent === entry.intent && writerOf(branch, intent) === writer;
    // A payment that was open when the flash was copied is closed on both branches.
    let write = writer === entry.branch ? this.writes.at(-1) : this.writes.findLast(isIts);
    if (!write || !isIts(write)) {
      if (!isIntent(role) && !isConfirmation(entry.role)) return;
      write = {
        entry,
        from: this.#origin(entry),
        time: undefined,
        id: undefined,
        reversal: role === "reversal-intent" || role === "returned",
        abandoned: false,
        closedAs: undefined,
        happened: undefined,
      };
      this.writes.push(write);
    }
    write.time ??= entry.time;
    write.id ??= entry.id;
    if (role === "had-paid" || (role === "abandoned" && write.closedAs !== "written")) write.abandoned = true;
    else if (role === "done" && write.closedAs !== "written") write.abandoned = false;
    // "unknown" does not override an earlier outcome: a till that lost records may doubt a closed payment.
    if (role === "unknown") write.closedAs ??= role;
    else if (role === "not-written") write.closedAs = role;
    else if (isConfirmation(entry.role)) write.closedAs = "written";
  }

  #origin({ found, target, delta }: Entry): State {
    const [counter, balance] = [target.counter - 1, target.balance - delta];
    if (found?.counter === counter) return this.#state(found);
    // The intent that names the earlier state's till is missing. If the state is unknown, assume this till.
    const known = this.#statesByCounter.get(counter)?.find((it) => it.balance === balance);
    return known ?? this.#state({ counter, balance, till: target.till });
  }

  /**
   * Links a MOVED_ON state to its predecessor. A till whose write did not land advances the card's counter by
   * one or two, with no intent record. If it began from another till's unconfirmed write, that write did
   * happen.
   */
  #explainMove(state: State): void {
    const { counter, balance, sightings } = state;
    const leadsHere = (it: PurseState, steps: number): boolean =>
      it.counter === counter - steps && it.balance === balance;
    const [near, far] = [1, 2].map((steps) =>
      this.#statesByCounter.get(counter - steps)?.find((it) => leadsHere(it, steps)),
    );
    const unconfirmed = this.writes.find(
      (it) => it.closedAs !== "not-written" && leadsHere(it.entry.target, 1),
    );
    const from = near ?? far ?? (unconfirmed && this.#state(unconfirmed.entry.target));
    if (!from) return;
    const entry = { ...sightings[0].entry, target: state, delta: 0 };
    const move = { entry, from, time: entry.time, id: undefined, reversal: false, abandoned: false };
    this.#apply({ ...move, closedAs: "written", happened: true });
  }

  #apply(write: Write): void {
    write.happened = true;
    write.from.leftBy.push(write);
    this.#state(write.entry.target).madeBy ??= write;
  }

  #settle(write: Write): void {
    const { entry, from } = write;
    const target = this.#known(entry.target);
    if (target && (!target.madeBy || wasMadeEarlier(target, target.madeBy))) {
      target.madeBy = write;
      return this.#apply(write);
    }
    const placeTaken = this.#statesByCounter.has(entry.target.counter) || from.leftBy.length > 0;
    if (
      write.closedAs === "not-written" ||
      placeTaken ||
      from.sightings.some((it) => isLater(it.entry, entry))
    )
      write.happened = false;
  }
}

/**
 * If a card is restored from a copy after a torn write, the retry produces the same state again. Only
 * timestamps reveal that, so they are trusted only for a state that was already spent twice.
 */
function wasMadeEarlier({ leftBy, sightings }: State, retry: Write): boolean {
  return leftBy.length > 1 && sightings.some(({ entry }) => isLater(retry.entry, entry));
}

/** Returns false if the order is unknown. */
export function isLater(a: Entry, b: Entry, slackSeconds = CLOCK_SLACK_SECONDS): boolean {
  if (writerOf(a.branch, b.seq) === b.branch || writerOf(b.branch, a.seq) === a.branch) return a.seq > b.seq;
  return a.time !== undefined && b.time !== undefined && a.time > b.time + slackSeconds;
}
