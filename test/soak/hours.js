// The clock, schedules and holidays. Little virtual time passes, so the clock is set to just before something changes.
import { between, weighted } from "./chance.js";
import {
  DAY_MS,
  QUARTER_MS,
  ZONES,
  changesOf,
  dateOf,
  edgesOf,
  nextEdge,
  offsetMs,
} from "./checkers/calendar.js";
import { edits } from "./checkers/holdings.js";
import { change, takeAway } from "./office.js";

const FAR_DAYS = [
  "2021-01-01",
  "2027-03-29",
  "2027-03-30",
  "2027-10-31",
  "2029-01-01",
  "2038-01-19",
  "2099-06-01",
];
const NAMES = ["day", "night", "public"];
const DAYS = ["Mon-Sun", "Mon-Sun,Hol", "Mon-Fri", "Fri-Mon", "Sat,Sun", "Sat", "Sun", "Hol"];
/** Many lie in the hours that are skipped or repeated. */
const TIMES = [
  "00:00",
  "01:15",
  "01:45",
  "02:00",
  "02:15",
  "02:30",
  "03:00",
  "08:00",
  "18:00",
  "23:15",
  "23:30",
];
/** Around the changes of each zone, and on a Friday in June. */
const DATES = [...Object.keys(ZONES).flatMap(changesOf), Date.UTC(2027, 5, 18)]
  .flatMap((at) => [dateOf(at - DAY_MS), dateOf(at)])
  .filter((date, i, all) => all.indexOf(date) === i)
  .sort();

function anySpans(random) {
  return Array.from({ length: random.pick([0, 1, 1, 2, 2, 3]) }, () => {
    const start = random.pick(TIMES);
    const end = random.pick([...TIMES.slice(1), "24:00"].filter((it) => it !== start));
    return { days: random.pick(DAYS), hours: `${start}-${end}` };
  });
}

function anyHolidays(random) {
  return DATES.filter(() => random.chance(0.25));
}

function anySettings({ random, name }, schedules) {
  const names = Object.keys(schedules);
  return {
    zone: random.pick(Object.keys(ZONES)),
    withoutClock: random.chance(0.2) ? "allow" : "refuse",
    // One door has none, so that its relay moves for nearly every tap.
    unlockSchedule: name !== "lab" && names.length > 0 && random.chance(0.8) ? random.pick(names) : "",
  };
}

export function anyHours(unit) {
  const { random } = unit;
  const schedules = Object.fromEntries(
    NAMES.filter(() => random.chance(0.9)).map((it) => [it, anySpans(random)]),
  );
  return { ...anySettings(unit, schedules), schedules, holidays: anyHolidays(random) };
}

export function* changeHours(unit) {
  const { random, holdings, tally } = unit;
  const { schedules } = holdings.latest.hours;
  const name = random.pick(NAMES);
  const what = weighted(random, { schedule: 5, removal: schedules[name] ? 1 : 0, holidays: 2, settings: 3 });
  tally.add("traffic", `calendar: ${what}`);
  if (what === "schedule") {
    const spans = anySpans(random);
    yield* change(
      unit,
      [edits.schedules({ ...schedules, [name]: spans })],
      unit.call("putSchedule", { name, spans }),
    );
  } else if (what === "removal") {
    const rest = Object.fromEntries(Object.entries(schedules).filter(([it]) => it !== name));
    yield* change(unit, [edits.schedules(rest)], takeAway(unit, "removeSchedule", { name }));
  } else if (what === "holidays") {
    const holidays = anyHolidays(random);
    yield* change(unit, [edits.hours({ holidays })], unit.call("setHolidays", { holidays }));
  } else {
    const settings = Object.fromEntries([random.pick(Object.entries(anySettings(unit, schedules)))]);
    yield* change(unit, [edits.hours(settings)], unit.call("setSettings", settings));
  }
}

function setClock(unit, unixMs) {
  return unit.call("setClock", {
    time: new Date(1000 * Math.ceil(unixMs / 1000)).toISOString().replace(".000", ""),
  });
}

export function* jumpClock(unit) {
  yield* setClock(unit, Date.parse(`${unit.random.pick(FAR_DAYS)}T03:${between(unit.random, 10, 59)}:00Z`));
  unit.tally.add("faults", "clock: jump");
}

/** As a time server does, some time after a restart. */
export function* giveTimeBack(unit) {
  if (unit.clock.known || Number.isNaN(unit.clock.siteTime)) return;
  yield* setClock(unit, unit.clock.siteTime);
  unit.tally.add("faults", "clock: lost, and set again");
}

const EDGES = {
  "the door's next change": ({ clock }, hours) => (clock.siteTime ? nextEdge(hours, clock.siteTime) : NaN),
  "a quarter near a change of offset": ({ random }, { zone }) =>
    random.pick(changesOf(zone)) + random.pick([0, between(random, -5, 5)]) * QUARTER_MS,
  "a span's edge or midnight": ({ random }, { zone, schedules }) => {
    const edges = Object.values(schedules).flatMap((spans) => spans.flatMap(({ hours }) => edgesOf(hours)));
    const wall = Date.parse(random.pick(DATES)) + random.pick([0, ...edges]);
    return wall - offsetMs(zone, wall);
  },
};

export function* approachEdge(unit) {
  const { random } = unit;
  const edge = random.pick(Object.keys(EDGES));
  const unixMs = EDGES[edge](unit, unit.holdings.latest.hours);
  if (!Number.isFinite(unixMs)) return;
  yield* setClock(unit, unixMs - random.below(6000));
  unit.tally.add("faults", `clock: set to just before ${edge}`);
}
