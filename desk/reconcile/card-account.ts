/** Follows the money through a card's states. A life runs from one issue of the card to the next. */

import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import type { Entry } from "./entries.js";
import { type History, type Sighting, type State, isLater } from "./history.js";

interface Life {
  /** By counter. */
  states: State[];
  /** In the order of till, then number. */
  sightings: Sighting[];
}

export interface CardAccount {
  balance: number;
  /** What was on the card each time that it was wiped. */
  wiped: number[];
  lost: number;
  /** The records that show a state coming back. Empty for an honest card. */
  evidence: Entry[];
  /** States whose making no record shows. `opening` marks the card's first. */
  jumps: { state: State; change: number; opening: boolean }[];
}

function isIssued(state: State): boolean {
  return state.till === 0;
}

function firstTime({ sightings }: Life): number {
  return sightings.reduce((first, { entry }) => Math.min(first, entry.time ?? Infinity), Infinity);
}

/** Oldest first. */
function livesOf(history: History): Life[] {
  const lives: Life[] = [];
  const lifeOfState = new Map<State, Life>();
  for (const state of history.states) {
    if (!state.madeBy && (isIssued(state) || lives.length === 0)) lives.push({ states: [], sightings: [] });
    const life = (state.madeBy && lifeOfState.get(state.madeBy.from)) ?? lives[lives.length - 1];
    life.states.push(state);
    lifeOfState.set(state, life);
  }
  for (const sighting of history.sightings) lifeOfState.get(sighting.state)?.sightings.push(sighting);
  // A unit with no clock starts a card's counter low, so a later life need not have higher ones.
  const times = new Map(lives.map((life) => [life, firstTime(life)]));
  const timed = [...times.values()].every(Number.isFinite);
  return timed ? lives.sort((a, b) => (times.get(a) as number) - (times.get(b) as number)) : lives;
}

/** Taps at which a till met an older state than it had met before. No clock is trusted for this. */
function staleSightings({ sightings }: Life): Set<Sighting> {
  const stale = new Set<Sighting>();
  let [till, highest] = [0, 0];
  for (const sighting of sightings) {
    const { entry, state } = sighting;
    if (entry.till !== till || isIssued(state)) [till, highest] = [entry.till, 0];
    if (state.counter < highest || entry.role === "refused-as-clone") stale.add(sighting);
    highest = Math.max(highest, state.counter);
  }
  return stale;
}

/** Where a history branches, counters no longer tell which state came last. */
function lastSeen({ sightings }: Life, stale: Set<Sighting>): State {
  const lastAtEachTill = sightings.filter(({ entry }, i) => sightings[i + 1]?.entry.till !== entry.till);
  const ends = lastAtEachTill.filter((it) => it.state.leftBy.length === 0 || stale.has(it));
  const timed = [lastAtEachTill, ends].find(
    (all) => all.length > 0 && all.every((it) => it.entry.time !== undefined),
  );
  // With no clocks, take the worst for the site.
  const rank = ({ entry, state }: Sighting): number => (timed ? (entry.time as number) : state.balance);
  const candidates = timed ?? (ends.length > 0 ? ends : lastAtEachTill);
  return candidates.reduce((best, it) => (rank(it) > rank(best) ? it : best)).state;
}

function addLife(account: CardAccount, life: Life, next: Life | undefined, isFirst: boolean): void {
  const { states } = life;
  const stale = staleSightings(life);
  const forks = states.filter(({ leftBy }) => leftBy.length > 1);
  // An issue with no clock can repeat the empty state of an earlier one, and going back to that gains nothing.
  const evidence = [
    ...forks.flatMap((state) => (isIssued(state) ? [] : state.leftBy.map(({ entry }) => entry))),
    ...Array.from(stale, ({ entry }) => entry),
  ];

  let due = 0;
  states.forEach((state, i) => {
    for (const { entry } of state.leftBy) due += entry.delta;
    if (state.madeBy) return;
    const change = state.balance - (i === 0 ? 0 : states[i - 1].balance);
    if (!isIssued(state) || change !== 0) account.jumps.push({ state, change, opening: isFirst && i === 0 });
    due += change;
  });
  const last = forks.length + stale.size > 0 ? lastSeen(life, stale) : states[states.length - 1];
  if (evidence.length > 0) account.lost += last.balance - due;
  else if (last.balance !== due) account.wiped.push(due - last.balance);
  account.evidence = account.evidence.concat(evidence);
  account.balance = last.balance;
  if (!next) return;

  // A purse that pays after it was wiped has been brought back. A day's slack allows for a wrongly set clock.
  const reissue = next.sightings.filter(({ entry }, i) => next.sightings[i - 1]?.entry.till !== entry.till);
  let spent = 0;
  for (const { entry } of states.flatMap(({ leftBy }) => leftBy)) {
    if (!reissue.some((it) => isLater(entry, it.entry, SECONDS_PER_DAY))) continue;
    spent -= entry.delta;
    account.evidence.push(entry);
  }
  account.lost += spent;
  account.wiped.push(last.balance + spent);
}

export function accountFor(history: History): CardAccount {
  const account: CardAccount = { balance: 0, wiped: [], lost: 0, evidence: [], jumps: [] };
  livesOf(history).forEach((life, i, lives) => addLife(account, life, lives[i + 1], i === 0));
  return account;
}
