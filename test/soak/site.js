// One site, from its first card to the closing of its books.
import { Random } from "#sim/random";
import { ZONES } from "./checkers/calendar.js";
import { watchCharges } from "./checkers/charges.js";
import { watchDoor } from "./checkers/door.js";
import { watchEnrolment, watchIssuing } from "./checkers/enrolment.js";
import { checkHoldings } from "./checkers/holdings.js";
import { watchHonesty } from "./checkers/honesty.js";
import { watchLedger } from "./checkers/ledger.js";
import { watchOrders } from "./checkers/orders.js";
import { watchPulses, watchWobbles } from "./checkers/pulses.js";
import { watchRights } from "./checkers/rights.js";
import { checkService } from "./checkers/service.js";
import { closeBooks } from "./closing.js";
import { DoorTraffic } from "./door-traffic.js";
import { enrol, visitWithMaster } from "./enrolling.js";
import { Faults } from "./faults.js";
import { gatherHolders, tamper } from "./holders.js";
import { approachEdge, changeHours, giveTimeBack, jumpClock } from "./hours.js";
import { flashImage, interruptList, replaceList, restoreBackup, uploadList } from "./lists.js";
import { changeEntry, endRevocation, exportLedger, removeEntry, revoke } from "./office.js";
import { TillTraffic } from "./till-traffic.js";
import { Unit } from "./unit.js";

/** Unlocks are short, so that the relay moves for nearly every tap. */
const DOOR = { mode: "door", unlockMs: 200, heldOpenMs: 2000 };
/** Pulses are long enough to queue. */
const UNITS = {
  front: { ...DOOR, trust: "secure" },
  lab: { ...DOOR, trust: "secure", passbackMs: 4000, forcedAlarm: "off" },
  shed: { ...DOOR, trust: "uid" },
  lathe: { ...DOOR, trust: "secure", relayMode: "toggle", passbackMs: 4000 },
  saw: { ...DOOR, trust: "uid", relayMode: "present" },
  canteen: { mode: "till", tillId: 1 },
  bar: { mode: "till", tillId: 2 },
  laundry: { mode: "till", tillId: 3, price: 30, pulseMs: 700, repeatMs: 2000 },
};

/** The tills get half of all visits. */
const VISITS = { front: 4, lab: 2, shed: 2, lathe: 2, saw: 2, canteen: 4, bar: 4, laundry: 4 };

function openUnit(name, site) {
  const unit = new Unit(name, { ...UNITS[name], zone: site.random.pick(Object.keys(ZONES)) }, site);
  const isDoor = unit.settings.mode === "door";
  unit.exported = [];
  unit.faults = new Faults(unit);
  unit.traffic = isDoor ? new DoorTraffic(unit) : new TillTraffic(unit, site);
  watchLedger(unit);
  watchHonesty(unit);
  watchRights(unit);
  watchEnrolment(unit);
  watchIssuing(unit);
  if (isDoor) watchDoor(unit);
  else {
    watchCharges(unit, site.siteKey);
    watchOrders(unit);
    watchPulses(unit);
    watchWobbles(unit);
  }
  unit.on("record", ({ event, kind, outcome, result, reason, action, by, active }) => {
    if (event === "alarm" && active) site.tally.add("outcomes", `alarm ${kind}`);
    if (event === "door") site.tally.add("outcomes", `door ${action}`);
    if (event === "admin" && !by.startsWith("cashier")) site.tally.add("outcomes", `${action} by ${by}`);
    if (outcome === "done") site.tally.add("traffic", `done: ${kind}`);
    if (["access", "payment", "settlement"].includes(event))
      site.tally.add("outcomes", [event, outcome, result, reason].filter(Boolean).join(" "));
  });
  unit.catchUp();
  return unit;
}

function* administer(unit, site, member) {
  const { random } = site;
  const isDoor = unit.settings.mode === "door";
  if (random.chance(0.01)) yield* jumpClock(unit);
  if (random.chance(isDoor ? 0.06 : 0.01)) yield* approachEdge(unit);
  if (random.chance(isDoor ? 0.3 : 0.02)) yield* giveTimeBack(unit);
  if (random.chance(isDoor ? 0.015 : 0.003)) yield* changeHours(unit);
  if (random.chance(0.02)) yield* changeEntry(unit, member);
  if (random.chance(0.002)) yield* revoke(unit, member);
  if (random.chance(0.002)) yield* removeEntry(unit, member);
  if (random.chance(0.01)) yield* endRevocation(unit, member);
  for (const load of [replaceList, interruptList, uploadList, restoreBackup, flashImage])
    if (random.chance(0.002)) yield* load(unit, site);
  if (random.chance(isDoor ? 0.01 : 0.003)) yield* enrol(unit, site);
  if (isDoor && random.chance(0.02)) yield* visitWithMaster(unit, site);
}

function* visit(unit, site) {
  const { random, members, outsiders } = site;
  const holder = random.pick(random.chance(0.04) ? outsiders : members);
  const companion = random.pick(members);
  if (holder.role === "cheat" && random.chance(0.02)) tamper(holder, site);
  if (random.chance(0.2)) unit.faults.strike();
  yield* administer(unit, site, companion);
  if (random.chance(0.002)) yield* checkUnit(unit, members, site);
  yield* unit.traffic.visit(
    random.chance(0.02) && companion.uid !== holder.uid ? [holder, companion] : [holder],
  );
}

function* checkUnit(unit, members, { random, siteKey }) {
  yield* checkHoldings(unit);
  yield* checkService(unit, random.pick(members.filter(({ role }) => role === "honest")), siteKey);
}

/** Throws a Failure at the first broken promise. `names` chooses among the units; `basic` is the plainer mix of payments. */
export function soakSite({ seed, taps, trace = false, basic = false, names = Object.keys(UNITS) }, tally) {
  const random = new Random(seed);
  const site = { random, tally, trace, basic, siteKey: { key: random.bytes(16), version: 1 } };
  const units = names.map((name) => openUnit(name, site));
  const { members } = Object.assign(site, gatherHolders(site, units[0].world.desk));
  let tapped = 0;
  for (const unit of units) {
    if (unit.settings.mode === "door") unit.play(flashImage(unit, site));
    unit.play(replaceList(unit, site));
    unit.on("tap", () => tapped++);
  }
  const rota = units.flatMap((unit) => Array(VISITS[unit.name]).fill(unit));
  while (tapped < taps) {
    const unit = random.pick(rota);
    unit.play(visit(unit, site));
  }

  const tills = units.filter(({ settings }) => settings.mode === "till");
  for (const unit of units) unit.play(checkUnit(unit, members, site));
  if (tills.length > 0) closeBooks(tills, site);
  for (const unit of units) unit.play(exportLedger(unit));
  tally.add("traffic", "taps", tapped);
  tally.add("traffic", "sites");
  tally.add(
    "traffic",
    "minutes of virtual time",
    Math.round(units.reduce((ms, it) => ms + it.nowMs, 0) / 60_000),
  );
}
