// What an administrator does to a unit. `unit.told` changes only once the unit has answered.
import { recordFromJson } from "#desk/ledger/record-fields";
import { between } from "./chance.js";

export const LAST_DAY = "2028-06-30";
const CARDS_PER_CALL = 8;
/** Each is months from LAST_DAY. */
const TIMES = [
  "2021-01-01",
  "2027-03-29",
  "2027-03-30",
  "2027-10-31",
  "2029-01-01",
  "2038-01-19",
  "2099-06-01",
];

/** Most entries admit their card. */
function entryFor(random, uid) {
  const entry = { uid, name: "x".repeat(random.below(30)), enabled: random.chance(0.92) };
  return random.chance(0.06) ? { ...entry, until: LAST_DAY } : entry;
}

export function* replaceList(unit, members) {
  const { random } = unit;
  const cards = members.filter(() => random.chance(0.95)).map(({ uid }) => entryFor(random, uid));
  for (let loaded = false; !loaded;) {
    try {
      yield* unit.call("beginList");
      for (let offset = 0; offset < cards.length; offset += CARDS_PER_CALL)
        yield* unit.call("addToList", { offset, cards: cards.slice(offset, offset + CARDS_PER_CALL) });
      yield* unit.call("commitList", { count: cards.length });
      loaded = true;
    } catch (error) {
      // A restart has ended the replacement.
      if (!error.message.includes("begin again")) throw error;
    }
  }
  unit.told.list = new Map(cards.map((entry) => [entry.uid, entry]));
  unit.tally.add("traffic", "list replaced");
}

export function* changeEntry(unit, { uid }, entry = entryFor(unit.random, uid)) {
  yield* unit.call("putCard", entry);
  unit.told.list.set(uid, entry);
  unit.tally.add("traffic", "list entry changed");
}

export function* setLockdown(unit, on) {
  yield* unit.call("setLockdown", { on });
  unit.told.lockdown = on;
}

export function* jumpClock(unit) {
  const time = `${unit.random.pick(TIMES)}T03:${between(unit.random, 10, 59)}:00Z`;
  yield* unit.call("setClock", { time });
  unit.told.time = time;
  unit.tally.add("faults", "clock: jump");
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
