import test from "ava";
import { localTime, offsetSeconds, parseZone } from "#src/time/zone";

const DAY = 86_400;
const STEP = 7 * DAY + 3671;

// Only past years, which new laws cannot change. A third entry is the first whole year of a younger rule.
const FIRST_YEAR = 2019;
const LAST_YEAR = 2024;
const ZONES = [
  ["Europe/Berlin", "CET-1CEST,M3.5.0,M10.5.0/3"],
  ["Europe/London", "GMT0BST,M3.5.0/1,M10.5.0"],
  ["Europe/Dublin", "IST-1GMT0,M10.5.0,M3.5.0/1"],
  ["Europe/Lisbon", "WET0WEST,M3.5.0/1,M10.5.0"],
  ["Europe/Helsinki", "EET-2EEST,M3.5.0/3,M10.5.0/4"],
  ["Europe/Moscow", "MSK-3"],
  ["Atlantic/Azores", "<-01>1<+00>,M3.5.0/0,M10.5.0/1"],
  ["America/New_York", "EST5EDT,M3.2.0,M11.1.0"],
  ["America/Chicago", "CST6CDT,M3.2.0,M11.1.0"],
  ["America/Los_Angeles", "PST8PDT,M3.2.0,M11.1.0"],
  ["America/Adak", "HST10HDT,M3.2.0,M11.1.0"],
  ["America/Phoenix", "MST7"],
  ["America/St_Johns", "NST3:30NDT,M3.2.0,M11.1.0"],
  ["America/Havana", "CST5CDT,M3.2.0/0,M11.1.0/1"],
  ["America/Miquelon", "<-03>3<-02>,M3.2.0,M11.1.0"],
  ["America/Nuuk", "<-02>2<-01>,M3.5.0/-1,M10.5.0/0", 2024],
  ["America/Santiago", "<-04>4<-03>,M9.1.6/24,M4.1.6/24", 2023],
  ["America/Sao_Paulo", "<-03>3", 2020],
  ["Africa/Cairo", "EET-2EEST,M4.5.5/0,M10.5.4/24", 2023],
  ["Africa/Lagos", "WAT-1"],
  ["Asia/Jerusalem", "IST-2IDT,M3.4.4/26,M10.5.0"],
  ["Asia/Kolkata", "IST-5:30"],
  ["Asia/Kathmandu", "<+0545>-5:45"],
  ["Asia/Tokyo", "JST-9"],
  ["Australia/Sydney", "AEST-10AEDT,M10.1.0,M4.1.0/3"],
  ["Australia/Adelaide", "ACST-9:30ACDT,M10.1.0,M4.1.0/3"],
  ["Australia/Lord_Howe", "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0"],
  ["Pacific/Auckland", "NZST-12NZDT,M9.5.0,M4.1.0/3"],
  ["Pacific/Chatham", "<+1245>-12:45<+1345>,M9.5.0/2:45,M4.1.0/3:45"],
  ["Pacific/Kiritimati", "<+14>-14"],
  ["Pacific/Marquesas", "<-0930>9:30"],
  ["Pacific/Pago_Pago", "SST11"],
  ["Antarctica/Troll", "<+00>0<+02>-2,M3.5.0/1,M10.5.0/3"],
];

function intlOffsets(timeZone) {
  const fields = ["year", "month", "day", "hour", "minute", "second"].map((it) => [it, "numeric"]);
  const format = new Intl.DateTimeFormat("en-US", {
    timeZone,
    hourCycle: "h23",
    ...Object.fromEntries(fields),
  });
  return (seconds) => {
    const [month, day, year, ...time] = format
      .format(seconds * 1000)
      .match(/\d+/g)
      .map(Number);
    return Date.UTC(year, month - 1, day, ...time) / 1000 - seconds;
  };
}

/** The first second with a new offset, found without the code under test. */
function findTransition(offsetAt, before, after) {
  const old = offsetAt(before);
  while (after - before > 1) {
    const middle = Math.floor((before + after) / 2);
    if (offsetAt(middle) === old) before = middle;
    else after = middle;
  }
  return after;
}

function agreesWithIntl(t, name, rule, firstYear, lastYear) {
  const zone = parseZone(rule);
  const offsetAt = intlOffsets(name);
  const wrong = [];
  const compare = (seconds) => {
    const offset = offsetAt(seconds);
    const { day, minute } = localTime(zone, seconds);
    const isRight =
      day === Math.floor((seconds + offset) / DAY) && minute === Math.floor(((seconds + offset) % DAY) / 60);
    if (!isRight || offsetSeconds(zone, seconds) !== offset) wrong.push(new Date(seconds * 1000));
    return offset;
  };
  const first = Date.UTC(firstYear, 0) / 1000;
  let previous = compare(first);
  let transitions = 0;
  for (let seconds = first + STEP; seconds < Date.UTC(lastYear + 1, 0) / 1000; seconds += STEP) {
    const offset = compare(seconds);
    if (offset === previous) continue;
    previous = offset;
    transitions++;
    const transition = findTransition(offsetAt, seconds - STEP, seconds);
    for (const distance of [-3600, -1, 0, 1, 3600]) compare(transition + distance);
  }
  t.deepEqual(wrong, []);
  t.is(transitions, rule.includes(",") ? 2 * (lastYear - firstYear + 1) : 0);
}

for (const [name, rule, firstYear = FIRST_YEAR] of ZONES) {
  test(`the clock is never an hour off in ${name}`, agreesWithIntl, name, rule, firstYear, LAST_YEAR);
}

test(
  "fixed dates as Jn: Tehran between leap years",
  agreesWithIntl,
  "Asia/Tehran",
  "<+0330>-3:30<+0430>,J80/24,J264/24",
  2017,
  2019,
);
test(
  "fixed dates as n: Tehran with a leap year",
  agreesWithIntl,
  "Asia/Tehran",
  "<+0330>-3:30<+0430>,79/24,263/24",
  2017,
  2020,
);
