// What an administrator does to a unit. The holdings change for certain only once the unit has answered.
import { recordFromJson } from "#desk/ledger/record-fields";
import { changesOf, dateOf, wallMs } from "./checkers/calendar.js";
import { checkHoldings, edits } from "./checkers/holdings.js";

const LAST_DAY = "2028-06-30";

/** `routine` makes the unit do the `steps`, in their order. */
export function* change(unit, steps, routine) {
  const { holdings } = unit;
  const before = [...holdings.states];
  holdings.allow(steps);
  yield* routine;
  holdings.confirm(steps, before);
}

/** Most entries admit their card. Dates fall on the days on which the clocks change. */
export function entryFor(unit, uid, { zone, schedules } = unit.holdings.latest.hours) {
  const { random } = unit;
  const entry = { uid, name: "x".repeat(random.below(30)), enabled: random.chance(0.92) };
  const share = unit.settings.mode === "door" ? 1 : 0.25;
  const names = Object.keys(schedules);
  if (names.length > 0 && random.chance(0.2 * share)) entry.schedule = random.pick(names);
  if (random.chance(0.06)) entry.until = LAST_DAY;
  else if (changesOf(zone).length > 0 && random.chance(0.06 * share))
    entry[random.pick(["from", "until"])] = dateOf(wallMs(zone, random.pick(changesOf(zone))));
  return entry;
}

export function* changeEntry(unit, { uid }, entry = entryFor(unit, uid)) {
  yield* change(unit, [edits.put(entry)], unit.call("putCard", entry));
  unit.tally.add("traffic", "list entry changed");
  if (unit.holdings.inDoubt) yield* checkHoldings(unit);
}

export function* revoke(unit, { uid }) {
  yield* change(
    unit,
    [edits.revoke(uid), edits.list(uid, { enabled: false })],
    unit.call("revokeCard", { uid }),
  );
  unit.tally.add("traffic", "card revoked");
}

/** After a power cut, the second try may find that the first has done it. */
export function* takeAway(unit, name, args) {
  const { cutMs } = unit;
  try {
    yield* unit.call(name, args);
  } catch (error) {
    if (error.status !== 404 || unit.cutMs === cutMs) throw error;
  }
}

/** While the unit's state is in doubt it may rightly find nothing to take away, which rules the other states out. */
function* takeAwayIfHeld(unit, step, name, uid, holds) {
  const { holdings } = unit;
  const without = holdings.states.filter((state) => !holds(state));
  try {
    yield* change(unit, [step], takeAway(unit, name, { uid }));
  } catch (error) {
    if (error.status !== 404 || without.length === 0) throw error;
    holdings.states = without;
  }
}

export function* removeEntry(unit, { uid }) {
  if (!unit.holdings.latest.list.has(uid)) return;
  const holds = ({ list, revoked }) => list.has(uid) || revoked.has(uid);
  yield* takeAwayIfHeld(unit, edits.remove(uid), "removeCard", uid, holds);
  unit.tally.add("traffic", "list entry removed");
}

export function* endRevocation(unit, { uid }) {
  if (!unit.holdings.latest.revoked.has(uid)) return;
  yield* takeAwayIfHeld(unit, edits.endRevocation(uid), "endRevocation", uid, ({ revoked }) =>
    revoked.has(uid),
  );
  unit.tally.add("traffic", "revocation ended");
  if (unit.holdings.inDoubt) yield* checkHoldings(unit);
}

export function* setLockdown(unit, on) {
  yield* change(unit, [edits.set({ lockdown: on })], unit.call("setLockdown", { on }));
}

/** Reads the new records into `unit.exported`, and lets a till drop them. */
export function* exportLedger(unit) {
  const { exported } = unit;
  const lastSeq = () => exported.at(-1)?.seq ?? 0;
  const dueSeq = unit.lastSeq;
  for (let from = lastSeq() + 1; from !== undefined;) {
    const { records, next } = yield* unit.call("readLedger", { from });
    for (const record of records) {
      unit.emit("exported", record);
      exported.push(recordFromJson(record));
    }
    from = next;
  }
  unit.emit("export-ended", dueSeq);
  unit.tally.add("traffic", "export");
  if (unit.settings.mode === "till") yield* unit.call("acknowledgeExport", { seq: lastSeq() });
}
