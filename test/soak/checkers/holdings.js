// What a unit holds by the manual: its list, revocations, master card, hours and lockdown.
import { isDeepStrictEqual } from "node:util";

const REMOVED = "(removed)";

function edited(state, edit) {
  const copy = { ...state, list: new Map(state.list), revoked: new Set(state.revoked) };
  edit(copy);
  if (copy.list.get(copy.master)?.enabled === false) copy.revoked.add(copy.master);
  return copy;
}

function withoutRepeats(states) {
  return states.filter((state, i) => !states.slice(i + 1).some((later) => isDeepStrictEqual(state, later)));
}

/** Each gives a function that changes a state. Doing one twice is the same as doing it once. */
export const edits = {
  put: (entry) => (state) => {
    if (entry.enabled) state.revoked.delete(entry.uid);
    else if (state.list.get(entry.uid)?.enabled !== false) state.revoked.add(entry.uid);
    state.list.set(entry.uid, entry);
  },
  /** `details` replace those of the card's entry, if it has one. */
  list: (uid, details) => (state) =>
    state.list.set(uid, { uid, name: "", ...state.list.get(uid), ...details }),
  remove: (uid) => (state) => {
    state.list.delete(uid);
    if (uid !== state.master) state.revoked.delete(uid);
  },
  revoke: (uid) => (state) => state.revoked.add(uid),
  endRevocation: (uid) => (state) => state.revoked.delete(uid),
  replaceList: (cards) => (state) => (state.list = new Map(cards.map((entry) => [entry.uid, entry]))),
  set: (fields) => (state) => Object.assign(state, fields),
  hours: (fields) => (state) => (state.hours = { ...state.hours, ...fields }),
  /** The cards of a schedule that goes are refused for good. */
  schedules: (schedules) => (state) => {
    const { unlockSchedule } = state.hours;
    edits.hours({ schedules, unlockSchedule: schedules[unlockSchedule] ? unlockSchedule : "" })(state);
    for (const [uid, entry] of state.list)
      if (entry.schedule && !schedules[entry.schedule]) state.list.set(uid, { ...entry, schedule: REMOVED });
  },
};

export function isDisabled({ list, revoked }, uid) {
  return revoked.has(uid) || list.get(uid)?.enabled === false;
}

/** The list as the unit shows it. */
export function cardsOf(state) {
  const cards = [...state.list.values()].map((entry) => ({
    ...entry,
    enabled: !isDisabled(state, entry.uid),
  }));
  return cards.sort((a, b) => (a.uid < b.uid ? -1 : 1));
}

/** A change that has not been acknowledged may or may not have been made, so there can be several states. */
export class Holdings {
  states;

  constructor({ zone }) {
    const hours = { zone, withoutClock: "refuse", unlockSchedule: "", schedules: {}, holidays: [] };
    this.states = [{ list: new Map(), revoked: new Set(), master: null, lockdown: false, hours }];
  }

  get latest() {
    return this.states.at(-1);
  }

  get inDoubt() {
    return this.states.length > 1;
  }

  /** The unit may have made any first few of these edits. */
  allow(steps) {
    for (let state of [...this.states])
      for (const step of steps) this.states.push((state = edited(state, step)));
    // A run of power cuts allows the same edits again and again, which would multiply the states.
    this.states = withoutRepeats(this.states);
  }

  /** The unit has made all of these edits, to one of `states`. */
  confirm(steps, states = this.states) {
    this.states = states.map((state) => steps.reduce(edited, state));
  }
}

function* readPages(unit, operation, field) {
  const items = [];
  let after;
  do {
    const page = yield* unit.call(operation, { after });
    items.push(...page[field]);
    after = page.next;
  } while (after);
  return items;
}

export function hoursIn({ settings: { zone, withoutClock, unlockSchedule }, schedules, holidays }) {
  const byName = Object.fromEntries(schedules.map(({ name, spans }) => [name, spans]));
  return { zone, withoutClock, unlockSchedule, schedules: byName, holidays };
}

/** Reads all back. It must be one of the possible states, and rules out the others. */
export function* checkHoldings(unit) {
  const { holdings } = unit;
  const cards = yield* readPages(unit, "listCards", "cards");
  const revoked = new Set(yield* readPages(unit, "listRevocations", "uids"));
  const hours = hoursIn({ settings: yield* unit.call("getSettings"), ...(yield* unit.call("getSchedules")) });
  const { master = null, lockdown = false } = (yield* unit.call("getStatus")).door ?? {};
  const parts = [
    ["master", "the master card", master, (state) => state.master],
    ["revocation", "the set of revocations", revoked, (state) => state.revoked],
    ["list", "the list", cards, cardsOf],
    ["list", "the calendar", hours, (state) => state.hours],
    ["list", "the lockdown", lockdown, (state) => state.lockdown],
  ];
  for (const [checker, what, found, partOf] of parts) {
    const matches = holdings.states.filter((state) => isDeepStrictEqual(partOf(state), found));
    if (matches.length === 0) return unit.fail(checker, `${what} is not the one acknowledged`);
    holdings.states = matches;
  }
  // A revocation hides whether its card's entry is enabled, so states that differ in that both remain.
  holdings.states = withoutRepeats(holdings.states);
}
