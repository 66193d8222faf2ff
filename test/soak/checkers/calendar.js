// Local time from Intl, and schedules from the manual's words.

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;
export const WEEK_MS = 7 * DAY_MS;
/** Every span of the soak begins and ends on a quarter of an hour, and so does every change of offset. */
export const QUARTER_MS = 15 * MINUTE_MS;
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];

/** The unit is given the rule, and Intl the name. Lord Howe shifts by half an hour, and Santiago at midnight. */
export const ZONES = {
  "CET-1CEST,M3.5.0,M10.5.0/3": "Europe/Berlin",
  "EST5EDT,M3.2.0,M11.1.0": "America/New_York",
  "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0": "Australia/Lord_Howe",
  "<-04>4<-03>,M9.1.6/24,M4.1.6/24": "America/Santiago",
  "IST-5:30": "Asia/Kolkata",
};

function remembered(compute) {
  const results = new Map();
  return (key) => results.get(key) ?? results.set(key, compute(key)).get(key);
}

const offsetsOf = remembered((zone) => {
  const format = new Intl.DateTimeFormat("en", { timeZone: ZONES[zone], timeZoneName: "longOffset" });
  return remembered((quarter) => {
    const [, sign, hours, minutes] = /GMT(.)(\d\d):(\d\d)/.exec(format.format(quarter * QUARTER_MS));
    return (sign === "+" ? 1 : -1) * (hours * HOUR_MS + minutes * MINUTE_MS);
  });
});

export function offsetMs(zone, unixMs) {
  return offsetsOf(zone)(Math.floor(unixMs / QUARTER_MS));
}

/** What a clock on the wall shows, counted as if it were UTC. */
export function wallMs(zone, unixMs) {
  return unixMs + offsetMs(zone, unixMs);
}

export function dateOf(wall) {
  return new Date(wall).toISOString().slice(0, 10);
}

/** The instants of 2027 at which the zone changes its offset. */
export const changesOf = remembered((zone) => {
  const changes = [];
  for (let day = Date.UTC(2027, 0); day < Date.UTC(2028, 0); day += DAY_MS) {
    if (offsetMs(zone, day) === offsetMs(zone, day + DAY_MS)) continue;
    let at = day;
    while (offsetMs(zone, at) === offsetMs(zone, day)) at += QUARTER_MS;
    changes.push(at);
  }
  return changes;
});

const daysIn = remembered((days) =>
  days.split(",").flatMap((item) => {
    const [first, last] = item.split("-");
    const names = [first];
    while (last && names.at(-1) !== last) names.push(WEEKDAYS[(WEEKDAYS.indexOf(names.at(-1)) + 1) % 7]);
    return names;
  }),
);

/** A span's start and end, from the midnight before its start. */
export const edgesOf = remembered((hours) => {
  const [start, end] = hours.split("-").map((it) => it.slice(0, 2) * HOUR_MS + it.slice(3) * MINUTE_MS);
  return [start, end > start ? end : end + DAY_MS];
});

export function isWithin(spans, holidays, wall) {
  const today = wall - (wall % DAY_MS);
  const nameOf = (day) => (holidays.includes(dateOf(day)) ? "Hol" : WEEKDAYS[new Date(day).getUTCDay()]);
  return spans.some(({ days, hours }) => {
    const [start, end] = edgesOf(hours);
    const covers = (day) => wall >= day + start && wall < day + end && daysIn(days).includes(nameOf(day));
    return covers(today) || covers(today - DAY_MS);
  });
}

const verdicts = new WeakMap();

/** Whether a door's `unlockSchedule` holds. Through a repeated hour the time is the latest that has been shown. */
export function inUnlockHours(hours, unixMs) {
  if (!verdicts.has(hours)) {
    const { zone, schedules, holidays, unlockSchedule } = hours;
    const judge = (quarter) => {
      const shown = [0, 1, 2, 3, 4].map((back) => wallMs(zone, (quarter - back) * QUARTER_MS));
      return isWithin(schedules[unlockSchedule] ?? [], holidays, Math.max(...shown));
    };
    verdicts.set(hours, remembered(judge));
  }
  return verdicts.get(hours)(Math.floor(unixMs / QUARTER_MS));
}

/** When the door's schedule next locks or unlocks it, or Infinity if that is over a week away. */
export function nextEdge(hours, unixMs) {
  const within = inUnlockHours(hours, unixMs);
  for (let at = unixMs - (unixMs % QUARTER_MS); at < unixMs + WEEK_MS; at += QUARTER_MS)
    if (inUnlockHours(hours, at) !== within) return at;
  return Infinity;
}
