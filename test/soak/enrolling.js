// Cards that are added and removed at the unit itself: with the master card, or at an administrator's request.
import { between, weighted } from "./chance.js";
import { ENROLLER, MASTER_WAIT_MS } from "./checkers/enrolment.js";
import { checkHoldings } from "./checkers/holdings.js";
import { blankLike, newcomer } from "./holders.js";
import { changeEntry, removeEntry, revoke, setLockdown } from "./office.js";
import { AFTERMATH_MS, anyManner, tap } from "./tapping.js";

/** The faults of the visit are spent by now, so this tap gets the same chance of one. */
function* tapUnderFaults(unit, holder, manner = anyManner(unit.random)) {
  if (unit.random.chance(0.2)) unit.faults.strike();
  yield* tap(unit, [holder], manner);
}

/** An operation waits for the tap that is being served. */
function* awaitEndOfTap(unit) {
  yield* unit.call("getStatus");
}

function* settle(unit) {
  yield* awaitEndOfTap(unit);
  if (unit.holdings.inDoubt) yield* checkHoldings(unit);
}

/** A newcomer tries the new card, and then leaves the site. */
function* tryOut(unit, holder, { members }) {
  if (members.includes(holder)) return;
  if (unit.settings.mode === "door") yield* tapUnderFaults(unit, holder);
  yield* removeEntry(unit, holder);
}

function* appoint(unit, holder) {
  unit.setInput("setupButton", true);
  yield* unit.pause(AFTERMATH_MS);
  yield* tapUnderFaults(unit, holder);
  unit.setInput("setupButton", false);
  yield* unit.pause(AFTERMATH_MS);
}

/** Without this, the next visitor's card would be removed. */
function* endWait(unit, master) {
  yield* awaitEndOfTap(unit);
  for (let tries = 0; unit.masterWaitsSinceMs !== undefined; tries++) {
    if (tries < 3) yield* tap(unit, [master], "until the signal");
    else yield* unit.until("signal", MASTER_WAIT_MS);
    yield* awaitEndOfTap(unit);
    if (tries > 10) return unit.fail("master", "the door never stops waiting for a card");
  }
}

function* useMaster(unit, master, site) {
  const { random } = unit;
  const holder = random.chance(0.5) ? newcomer(random) : random.pick(site.members);
  const shown = random.chance(0.1) ? blankLike(master, "forger") : master;
  yield* tap(unit, [shown], "until the signal");
  const meanwhile = weighted(random, { nothing: 84, revocation: 6, lockdown: 4, "a long pause": 2 });
  if (meanwhile === "revocation") yield* revoke(unit, master);
  if (meanwhile === "lockdown") yield* setLockdown(unit, true);
  if (meanwhile === "a long pause") yield* unit.pause(MASTER_WAIT_MS + between(random, -1000, 2000));
  yield* tapUnderFaults(unit, holder);
  yield* endWait(unit, master);
  yield* settle(unit);
  yield* tryOut(unit, holder, site);
}

export function* visitWithMaster(unit, site) {
  const { random, holdings } = unit;
  const master = site.masters.find(({ uid }) => uid === holdings.latest.master);
  const revoked = holdings.latest.revoked.has(master?.uid);
  const what = master
    ? weighted(random, { use: 12, appoint: 2, revoke: 1, remove: 1, "let in again": revoked ? 10 : 0 })
    : "appoint";
  unit.tally.add("traffic", `master card: ${what}`);
  if (what === "use") return yield* useMaster(unit, master, site);
  if (what === "revoke") return yield* revoke(unit, master);
  if (what === "remove") return yield* removeEntry(unit, master);
  if (what === "let in again")
    return yield* changeEntry(unit, master, { uid: master.uid, name: "", enabled: true });
  const next = random.pick(site.masters);
  yield* appoint(unit, next);
  yield* endWait(unit, next);
  yield* settle(unit);
}

/** Someone else may tap first, and a card that is pulled away is shown again. */
export function* enrol(unit, site) {
  const { random } = unit;
  const again = random.chance(0.3);
  const holder = again ? random.pick(site.members) : newcomer(random);
  const since = unit.nowMs;
  let listed = false;
  const hear = ({ action }) => (listed ||= action === "card-listed");
  unit.on("admin", hear);
  if (unit.settings.mode === "till") yield* unit.call("cancel");
  yield* unit.call("enrolNext", again ? {} : { name: "new" }, ENROLLER);
  if (random.chance(0.3)) yield* tapUnderFaults(unit, random.pick(site.members));
  for (let tries = 0; tries < 3 && !listed && unit.cutMs < since; tries++)
    yield* tapUnderFaults(unit, holder);
  unit.off("admin", hear);
  yield* unit.call("cancelEnrol", {}, ENROLLER);
  yield* settle(unit);
  yield* tryOut(unit, holder, site);
}
