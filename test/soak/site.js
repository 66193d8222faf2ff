// One site, from its first card to the closing of its books.
import { Random } from "#sim/random";
import { watchCharges } from "./checkers/charges.js";
import { watchDoor } from "./checkers/door.js";
import { watchHonesty } from "./checkers/honesty.js";
import { checkList, watchLedger } from "./checkers/ledger.js";
import { watchOrders } from "./checkers/orders.js";
import { watchPulses, watchWobbles } from "./checkers/pulses.js";
import { checkService } from "./checkers/service.js";
import { closeBooks } from "./closing.js";
import { DoorTraffic } from "./door-traffic.js";
import { Faults } from "./faults.js";
import { gatherHolders, tamper } from "./holders.js";
import { changeEntry, exportLedger, jumpClock, replaceList } from "./office.js";
import { TillTraffic } from "./till-traffic.js";
import { Unit } from "./unit.js";

/** Unlocks are short, so that the relay moves for nearly every tap. Pulses are long enough to queue. */
const UNITS = {
  front: { mode: "door", trust: "secure", unlockMs: 200 },
  lab: { mode: "door", trust: "secure", unlockMs: 200 },
  shed: { mode: "door", trust: "uid", unlockMs: 200 },
  canteen: { mode: "till", tillId: 1 },
  bar: { mode: "till", tillId: 2 },
  laundry: { mode: "till", tillId: 3, price: 30, pulseMs: 700, repeatMs: 2000 },
};

function openUnit(name, site) {
  const unit = new Unit(name, UNITS[name], site);
  const isDoor = unit.settings.mode === "door";
  unit.exported = [];
  unit.faults = new Faults(unit);
  unit.traffic = isDoor ? new DoorTraffic(unit) : new TillTraffic(unit, site);
  watchLedger(unit);
  watchHonesty(unit);
  if (isDoor) watchDoor(unit);
  else {
    watchCharges(unit, site.siteKey);
    watchOrders(unit);
    watchPulses(unit);
    watchWobbles(unit);
  }
  unit.on("record", ({ event, kind, outcome, result, reason }) => {
    if (outcome === "done") site.tally.add("traffic", `done: ${kind}`);
    if (["access", "payment", "settlement"].includes(event))
      site.tally.add("outcomes", [event, outcome, result, reason].filter(Boolean).join(" "));
  });
  unit.catchUp();
  return unit;
}

function* visit(unit, { members, outsiders }, site) {
  const { random } = site;
  const holder = random.pick(random.chance(0.04) ? outsiders : members);
  const companion = random.pick(members);
  if (holder.role === "cheat" && random.chance(0.02)) tamper(holder, site);
  if (random.chance(0.2)) unit.faults.strike();
  if (random.chance(0.01)) yield* jumpClock(unit);
  if (random.chance(0.02)) yield* changeEntry(unit, companion);
  if (random.chance(0.002)) yield* replaceList(unit, members);
  if (random.chance(0.002)) yield* checkUnit(unit, members, site);
  yield* unit.traffic.visit(
    random.chance(0.02) && companion.uid !== holder.uid ? [holder, companion] : [holder],
  );
}

function* checkUnit(unit, members, { random, siteKey }) {
  yield* checkList(unit);
  yield* checkService(unit, random.pick(members.filter(({ role }) => role === "honest")), siteKey);
}

/** Throws a Failure at the first broken promise. `names` chooses among the units; `basic` is the plainer mix of payments. */
export function soakSite({ seed, taps, trace = false, basic = false, names = Object.keys(UNITS) }, tally) {
  const random = new Random(seed);
  const site = { random, tally, trace, basic, siteKey: { key: random.bytes(16), version: 1 } };
  const units = names.map((name) => openUnit(name, site));
  const holders = gatherHolders(site, units[0].world.desk);
  const { members } = Object.assign(site, holders);
  let tapped = 0;
  for (const unit of units) {
    unit.play(replaceList(unit, members));
    unit.on("tap", () => tapped++);
  }
  while (tapped < taps) {
    const unit = random.pick(units);
    unit.play(visit(unit, holders, site));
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
