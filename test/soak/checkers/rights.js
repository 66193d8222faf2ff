// A card is served only if its entry, the calendar and the clock allow that, and is refused only for a true reason.
import { dateOf, isWithin, wallMs } from "./calendar.js";
import { isDisabled } from "./holdings.js";

const BY_TIME = ["no-clock", "not-yet-valid", "expired", "schedule"];
const REASONS = ["lockdown", "unknown-card", "disabled", ...BY_TIME];

function timeObjections({ from, until, schedule }, { zone, withoutClock, schedules, holidays }, unixMs) {
  if (!from && !until && !schedule) return {};
  const spans = schedules[schedule] ?? [];
  if (unixMs === undefined)
    return { "no-clock": withoutClock === "refuse", schedule: schedule && spans.length === 0 };
  const wall = wallMs(zone, unixMs);
  return {
    "not-yet-valid": dateOf(wall) < from,
    expired: dateOf(wall) > until,
    schedule: schedule && !isWithin(spans, holidays, wall),
  };
}

/** For each state and time that the unit may have had during the tap, the reasons that hold against the card. */
function cases(unit, uid) {
  const readings = unit.clock.readings(unit.taps.get(uid).cameMs);
  return unit.holdings.states.flatMap((state) =>
    readings.map((unixMs) => {
      const entry = state.list.get(uid);
      const objections = {
        lockdown: state.lockdown,
        "unknown-card": !entry && unit.settings.mode === "door",
        disabled: isDisabled(state, uid),
        master: uid === state.master,
        ...timeObjections(entry ?? {}, state.hours, unixMs),
      };
      return Object.keys(objections).filter((reason) => objections[reason]);
    }),
  );
}

function checkerFor(unit, uid, reason) {
  if (reason === "master") return "master";
  if (reason === "disabled" && unit.holdings.latest.revoked.has(uid)) return "revocation";
  return BY_TIME.includes(reason) ? "schedule" : "cause";
}

export function checkServed(unit, uid, ignored = []) {
  const all = cases(unit, uid).map((reasons) => reasons.filter((it) => !ignored.includes(it)));
  if (all.some((reasons) => reasons.length === 0)) return;
  unit.fail(checkerFor(unit, uid, all[0][0]), `${uid} is served, though these speak against it: ${all[0]}`);
}

export function watchRights(unit) {
  for (const type of ["access", "payment"]) {
    unit.on(type, ({ uid, reason }) => {
      if (REASONS.includes(reason) && !cases(unit, uid).some((reasons) => reasons.includes(reason)))
        unit.fail(checkerFor(unit, uid, reason), `${uid} is wrongly refused as ${reason}`);
    });
  }
  unit.on("intent", ({ uid, kind, reversal }) => {
    if (!reversal) checkServed(unit, uid, kind === "sale" || kind === "topup" ? [] : BY_TIME);
  });
}
