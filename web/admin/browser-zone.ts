/** This browser's time zone as the POSIX TZ rule that the unit wants, worked out from its changes of offset. */

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
/** Enough years to tell "the fourth Sunday" from "the last Sunday". */
const YEARS_COMPARED = 7;

/** In minutes west of Greenwich, as POSIX counts too. */
const offsetAt = (ms: number): number => new Date(ms).getTimezoneOffset();

function hoursText(minutes: number): string {
  const size = Math.abs(minutes);
  return `${minutes < 0 ? "-" : ""}${Math.floor(size / 60)}${size % 60 ? `:${String(size % 60).padStart(2, "0")}` : ""}`;
}

/** The wall time, in the Date's UTC fields, at which the year leaves this offset. */
function leaving(offset: number, year: number): Date | undefined {
  for (let ms = Date.UTC(year, 0); ms < Date.UTC(year + 1, 0); ms += DAY_MS) {
    if (offsetAt(ms) !== offset || offsetAt(ms + DAY_MS) === offset) continue;
    while (offsetAt(ms) === offset) ms += 15 * MINUTE_MS;
    return new Date(ms - offset * MINUTE_MS);
  }
  return undefined;
}

function changeRule(offset: number, year: number): string | undefined {
  const changes = Array.from({ length: YEARS_COMPARED }, (_, later) => leaving(offset, year + later));
  const [first] = changes;
  if (!first) return undefined;
  const isLast = (it?: Date): boolean => !it || new Date(+it + 7 * DAY_MS).getUTCMonth() !== it.getUTCMonth();
  const week = changes.every(isLast) ? 5 : Math.ceil(first.getUTCDate() / 7);
  const time = hoursText(first.getUTCHours() * 60 + first.getUTCMinutes());
  return `M${first.getUTCMonth() + 1}.${week}.${first.getUTCDay()}/${time}`;
}

export function browserZone(year = new Date().getFullYear()): string {
  const offsets = [offsetAt(Date.UTC(year, 0)), offsetAt(Date.UTC(year, 6))];
  const [standard, summer] = [Math.max(...offsets), Math.min(...offsets)];
  const [start, end] = [changeRule(standard, year), changeRule(summer, year)];
  const base = `STD${hoursText(standard)}`;
  return standard !== summer && start && end ? `${base}DST${hoursText(summer)},${start},${end}` : base;
}
