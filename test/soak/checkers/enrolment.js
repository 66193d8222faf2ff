// A card is listed or removed at a unit only at the bidding of a valid master card or an administrator, and is issued first.
import { hasSiteTrailer, passOn, purseOn } from "../../support/card-format.js";
import { edits, isDisabled } from "./holdings.js";
import { STALL_MS } from "./patience.js";

export const MASTER_WAIT_MS = 15_000;
export const ENROLLER = "enroller";
const ENROLMENT_WAIT_MS = 30_000;
const FACTORY_TRAILER = Buffer.from("FFFFFFFFFFFFFF078069FFFFFFFFFFFF", "hex");

function adding(uid, details) {
  return [edits.list(uid, { ...details, enabled: true }), edits.endRevocation(uid)];
}

function carriesCredential({ settings, siteKey }, { card }) {
  if (settings.mode === "till") return purseOn(card, siteKey) !== undefined;
  return settings.trust === "uid" || passOn(card, siteKey) !== undefined;
}

/** The trailer is neither the factory's nor the site's. */
function isTorn({ settings, siteKey }, { card }) {
  const sector = settings.mode === "till" ? 2 : 1;
  return !hasSiteTrailer(card, siteKey, sector) && !FACTORY_TRAILER.equals(card.block(4 * sector + 3));
}

/** Gives the tap, if the card is there and carries what this unit asks of a card. */
function checkListed(unit, checker, uid) {
  const tap = unit.tapsInHand().find(({ holder }) => holder.uid === uid);
  if (!tap) unit.fail(checker, `${uid} is taken, but is not there`);
  else if (!carriesCredential(unit, tap.holder)) unit.fail("issue", `${uid} is listed, but was not issued`);
  return tap;
}

function watchAppointments(unit) {
  const button = unit.inputs.setupButton;
  const wasHeldFor = (tap) =>
    button.onMs > unit.startedMs && (button.active || button.ms > tap.cameMs - STALL_MS);
  unit.onRecord("admin", ({ action, uid }) => {
    if (action !== "master-set") return;
    const tap = checkListed(unit, "master", uid);
    if (tap && !wasHeldFor(tap)) unit.fail("master", `${uid} becomes the master card with no button pressed`);
    unit.holdings.confirm([edits.set({ master: uid })]);
  });
  unit.on("power-cut", () => {
    for (const { holder } of unit.tapsInHand().filter(wasHeldFor))
      unit.holdings.allow([edits.set({ master: holder.uid })]);
  });
}

/** Keeps `unit.masterWaitsSinceMs`. */
export function watchMaster(unit) {
  const { holdings } = unit;
  const fail = (message) => unit.fail("master", message);
  const endWait = () => (unit.masterWaitsSinceMs = undefined);
  const isValid = ({ uid, role }) =>
    (role !== "forger" || unit.settings.trust === "uid") &&
    holdings.states.some((state) => state.master === uid && !state.lockdown && !isDisabled(state, uid));
  const isEnabled = (state, uid) => state.list.has(uid) && !isDisabled(state, uid);

  watchAppointments(unit);
  unit.on("boot", endWait);
  unit.on("signal", ({ pattern, ms }) => {
    if (pattern === "timed-out") endWait();
    if (pattern !== "enrolling") return;
    if (!unit.tapsInHand().some(({ holder }) => isValid(holder))) fail("the door obeys no valid master card");
    unit.masterWaitsSinceMs = ms;
  });
  unit.on("access", ({ uid, granted }) => {
    if (granted && unit.masterWaitsSinceMs !== undefined) fail(`${uid} is let in, and not added or removed`);
  });
  unit.onRecord("admin", ({ action, by, uid }) => {
    if (by !== "master card" || action === "card-issued") return;
    if (!(unit.taps.get(uid)?.cameMs < unit.masterWaitsSinceMs + MASTER_WAIT_MS + STALL_MS))
      fail(`${action} for ${uid}, but the door was not waiting for a card`);
    endWait();
    if (action === "issue-failed") return;
    const removed = action === "card-removed";
    const fits = (state) =>
      isEnabled(state, uid) === removed && !state.lockdown && !isDisabled(state, state.master);
    const states = holdings.states.filter(fits);
    if (states.length === 0) return fail(`${action} is the wrong thing to do for ${uid}`);
    if (!removed) checkListed(unit, "master", uid);
    holdings.confirm(removed ? [edits.remove(uid)] : adding(uid), states);
  });
  unit.on("power-cut", () => {
    if (unit.masterWaitsSinceMs === undefined) return;
    const state = holdings.latest;
    for (const { uid } of unit.tapsInHand().map(({ holder }) => holder))
      if (uid !== state.master) holdings.allow(isEnabled(state, uid) ? [edits.remove(uid)] : adding(uid));
  });
}

export function watchEnrolment(unit) {
  const { holdings } = unit;
  const fail = (message) => unit.fail("issue", message);
  let enrolment;
  const takes = (state, uid) =>
    !isDisabled(state, uid) && (!state.list.has(uid) || Object.keys(enrolment.details).length === 0);

  unit.on("call", ({ name, args }) => name === "enrolNext" && (enrolment = { details: args }));
  unit.on("call-ended", ({ name, ms }) => {
    if (name === "enrolNext") enrolment.sinceMs = ms;
    if (name === "cancelEnrol") enrolment = undefined;
  });
  unit.on("boot", () => enrolment?.sinceMs !== undefined && (enrolment = undefined));
  unit.onRecord("admin", ({ action, by, uid }) => {
    if (action !== "card-listed" || by !== ENROLLER) return;
    const tap = checkListed(unit, "issue", uid);
    if (!(tap?.cameMs < enrolment?.sinceMs + ENROLMENT_WAIT_MS + STALL_MS))
      return fail(`${uid} is listed, but no card was asked for`);
    if (!holdings.states.some((state) => takes(state, uid)))
      fail(`${uid} is revoked or listed, and yet taken`);
    holdings.confirm(adding(uid, enrolment.details));
    enrolment = undefined;
  });
  unit.on("power-cut", () => {
    for (const { uid } of enrolment ? unit.tapsInHand().map(({ holder }) => holder) : [])
      if (takes(holdings.latest, uid)) holdings.allow(adding(uid, enrolment.details));
  });
}

/** A newcomer that a unit says it has issued is honest from then on. Only a torn trailer may make one fail. */
export function watchIssuing(unit) {
  unit.onRecord("admin", ({ action, uid, detail }) => {
    if (action !== "card-issued" && action !== "issue-failed") return;
    const { holder } = unit.taps.get(uid);
    if (action === "card-issued") {
      if (!carriesCredential(unit, holder)) unit.fail("issue", `${uid} is said to be issued, and is not`);
      if (holder.role === "newcomer") holder.role = "honest";
    } else if (isTorn(unit, holder)) unit.tally.add("allowed", "a card is lost, as its trailer was torn");
    else unit.fail("issue", `${uid} is sound, and yet cannot be issued: ${detail}`);
  });
}
