/** Follows the money through a card's states. An issuance lasts from one issue of the card to the next. */

import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import type { Branch, Entry } from "./entries.js";
import { type History, type Sighting, type State, type Write, isLater } from "./history.js";

interface Issuance {
  /** By counter. */
  states: State[];
  /** In the order of ledger, then number. */
  sightings: Sighting[];
}

/** What one issuance came to. */
export interface Purse {
  /** The earliest record of it, as far as clocks tell. */
  first: Entry | undefined;
  /** Those that reached the card, by counter. */
  writes: Write[];
  balance: number;
}

export interface CardAccount {
  /** Oldest first. */
  purses: Purse[];
  balance: number;
  /** What was on the card each time that it was wiped. */
  wiped: number[];
  lost: number;
  /** The records that show a state coming back. Empty for an honest card. */
  evidence: Entry[];
  /** States that no record wrote. `opening` marks the card's first state. */
  jumps: { state: State; change: number; opening: boolean }[];
}

function isIssued(state: State): boolean {
  return state.till === 0;
}

function firstTime({ sightings }: Issuance): number {
  return sightings.reduce((first, { entry }) => Math.min(first, entry.time ?? Infinity), Infinity);
}

/** Oldest first. */
function issuancesOf(history: History): Issuance[] {
  const issuances: Issuance[] = [];
  const issuanceOfState = new Map<State, Issuance>();
  for (const state of history.states) {
    if (!state.madeBy && (isIssued(state) || issuances.length === 0))
      issuances.push({ states: [], sightings: [] });
    const issuance =
      (state.madeBy && issuanceOfState.get(state.madeBy.from)) ?? issuances[issuances.length - 1];
    issuance.states.push(state);
    issuanceOfState.set(state, issuance);
  }
  for (const sighting of history.sightings) issuanceOfState.get(sighting.state)?.sightings.push(sighting);
  // A unit with no clock starts a card's counter low, so a later issuance need not have higher ones.
  const times = new Map(issuances.map((issuance) => [issuance, firstTime(issuance)]));
  const timed = [...times.values()].every(Number.isFinite);
  return timed ? issuances.sort((a, b) => (times.get(a) as number) - (times.get(b) as number)) : issuances;
}

/** Taps at which a till met an older state than it had met before. No clock is trusted for this. */
function staleSightings({ sightings }: Issuance): Set<Sighting> {
  const stale = new Set<Sighting>();
  let branch: Branch | undefined;
  let highest = 0;
  for (const sighting of sightings) {
    const { entry, state } = sighting;
    if (entry.branch !== branch || isIssued(state)) [branch, highest] = [entry.branch, 0];
    if (state.counter < highest || entry.role === "refused-as-clone") stale.add(sighting);
    highest = Math.max(highest, state.counter);
  }
  return stale;
}

/** Where a history branches, counters no longer tell which state came last. */
function lastSeen({ sightings }: Issuance, stale: Set<Sighting>): State {
  const lastAtEachTill = sightings.filter(({ entry }, i) => sightings[i + 1]?.entry.branch !== entry.branch);
  const ends = lastAtEachTill.filter((it) => it.state.leftBy.length === 0 || stale.has(it));
  const timed = [lastAtEachTill, ends].find(
    (all) => all.length > 0 && all.every((it) => it.entry.time !== undefined),
  );
  // Without timestamps, assume the highest balance, which is the site's greatest loss.
  const rank = ({ entry, state }: Sighting): number => (timed ? (entry.time as number) : state.balance);
  const candidates = timed ?? (ends.length > 0 ? ends : lastAtEachTill);
  return candidates.reduce((best, it) => (rank(it) > rank(best) ? it : best)).state;
}

function addIssuance(
  account: CardAccount,
  issuance: Issuance,
  next: Issuance | undefined,
  isFirst: boolean,
): void {
  const { states } = issuance;
  const stale = staleSightings(issuance);
  const forks = states.filter(({ leftBy }) => leftBy.length > 1);
  // Ignore forks at a freshly issued state: issuing with no clock can repeat it, and it holds no money.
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
  const last = forks.length + stale.size > 0 ? lastSeen(issuance, stale) : states[states.length - 1];
  if (evidence.length > 0) account.lost += last.balance - due;
  else if (last.balance !== due) account.wiped.push(due - last.balance);
  account.evidence = account.evidence.concat(evidence);
  account.balance = last.balance;
  const since = firstTime(issuance);
  const first = issuance.sightings.find(({ entry }) => entry.time === since) ?? issuance.sightings.at(0);
  const writes = states.flatMap(({ leftBy }) => leftBy);
  account.purses.push({ first: first?.entry, writes, balance: last.balance });
  if (!next) return;

  // A purse that pays after it was wiped was restored from a copy. A day's slack allows for a wrong clock.
  const reissue = next.sightings.filter(
    ({ entry }, i) => next.sightings[i - 1]?.entry.branch !== entry.branch,
  );
  let spent = 0;
  for (const { entry } of writes) {
    if (!reissue.some((it) => isLater(entry, it.entry, SECONDS_PER_DAY))) continue;
    spent -= entry.delta;
    account.evidence.push(entry);
  }
  account.lost += spent;
  account.wiped.push(last.balance + spent);
}

export function accountFor(history: History): CardAccount {
  const account: CardAccount = { purses: [], balance: 0, wiped: [], lost: 0, evidence: [], jumps: [] };
  issuancesOf(history).forEach((issuance, i, issuances) =>
    addIssuance(account, issuance, issuances[i + 1], i === 0),
  );
  return account;
}
