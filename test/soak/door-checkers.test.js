// As checkers.test.js, for hours, lists, the master card, issuing, the switches and machines.
import { Controller } from "#src/controller";
import { Alarms } from "#src/core/alarms";
import { Configuration } from "#src/core/configuration";
import { RecentCards } from "#src/core/recent-cards";
import { Schedules } from "#src/core/schedules";
import { Lock } from "#src/door/lock";
import { Machine } from "#src/door/machine";
import { Master } from "#src/door/master";
import { Timetable } from "#src/door/timetable";
import { CardSession } from "#src/reader/session";
import { CardList, Documents } from "#src/store/index";
import { Revocations } from "#src/store/revocations";
import { Clock } from "#src/time/clock";
import { offsetSeconds, parseZone } from "#src/time/zone";
import { catches } from "./sabotage.js";

const nothing = () => undefined;
const never = () => false;
const ALL_DAY = [{ days: 255, start: 0, end: 1440 }];

/** Is wrong only when `caller` is on the stack, so that reading the unit back shows nothing amiss. */
function within(caller, wrong) {
  return (right, ...args) => (new Error().stack.includes(caller) ? wrong(right, ...args) : right(...args));
}

const allDay = within("judgeCard", (byId, id) => ({ ...byId(id), spans: ALL_DAY }));
const noHolidays = within("judgeCard", () => []);
const noSummer = within("isScheduled", (zone) => ({ ...zone(), daylight: undefined }));
const noSummerForCards = within("judgeCard", (zone) => ({ ...zone(), daylight: undefined }));
const guessesTime = (seconds) => seconds() ?? 1_800_000_000;
const forgets = (document) => (read, name) => (name === document ? undefined : read(name));
const twiceAsLong = (unlockFor, seconds) => unlockFor(2 * seconds);
const dropsKind = (kind) => (set, it, active) => it === kind || set(it, active);
const alwaysForced = (set, kind, active) => set(kind === "held-open" && active ? "forced" : kind, active);
const keepsAlarm = (set, kind, active) => (kind === "forced" && !active) || set(kind, active);
const locksInFire = within("Door.", nothing);
const skipsTrailer = within("enrolCard", (write, block, data) =>
  block % 4 === 3 ? [].values() : write(block, data),
);
const neverStops = (absorbs) => absorbs(-1);
const skipsPass = within("enrolCard", () => [].values());

function liftsRevocations(replace) {
  const replacement = replace();
  const commit = () => {
    replacement.commit();
    for (const uid of [...this.revocations.uids()]) this.revocations.remove(uid);
  };
  return this.revocations ? { ...replacement, commit } : replacement;
}

function commitsOnAbort(replace) {
  const replacement = replace();
  let added = 0;
  return {
    add: (card) => (replacement.add(card), added++),
    commit: () => (replacement.commit(), (added = 0)),
    abort: () => (added > 0 && replacement.commit(), replacement.abort()),
  };
}

/** The lock is released as soon as a card is seen, ahead of its record. */
function opensFirst(isPassback, uid) {
  this.admit(uid);
  return isPassback(uid);
}

function onlyArms(housekeeping) {
  if (!this.busy) housekeeping();
}

/** With only the present offset in its zone, the door follows the wall clock through the hour that repeats. */
function reopensInAutumn(reconfigured) {
  const { configuration, clock } = this.unit;
  const zone = parseZone(configuration.settings.zone);
  const get = () => ({ standardOffsetSeconds: offsetSeconds(zone, clock.unixSeconds ?? 0) });
  Object.defineProperty(configuration, "zone", { get, configurable: true });
  reconfigured();
}

function startsForButton(exitPressed) {
  exitPressed();
  this.admit(1);
}

catches("schedule", "a card that gets in outside its hours", [Schedules, "byId", allDay], "shed");
catches("schedule", "a door that ignores holidays", [Configuration, "holidays", noHolidays], "shed");
catches("schedule", "cards that ignore daylight saving", [Configuration, "zone", noSummerForCards], "shed");
catches("schedule", "a door whose hours ignore daylight saving", [Configuration, "zone", noSummer], "shed");
catches("relay", "a door that reopens in autumn", [Controller, "reconfigured", reopensInAutumn], "shed");
catches("schedule", "a door that guesses a lost time", [Clock, "unixSeconds", guessesTime], "lab");
catches("order", "an unlock that lasts too long", [Timetable, "unlockFor", twiceAsLong], "shed");
catches("order", "a lock that leaves the door unlocked", [Timetable, "lock", nothing], "shed");
catches("order", "an order that a restart undoes", [Documents, "read", forgets("override")], "shed");
catches("order", "an unlock that outlasts a lockdown", [Timetable, "endUnlock", nothing], "shed");
catches("cause", "a lockdown that a restart undoes", [Documents, "read", forgets("lockdown")], "saw");
catches("revocation", "a list that lifts revocations", [CardList, "replace", liftsRevocations], "shed");
catches("revocation", "a revocation that is never kept", [Revocations, "add", nothing], "shed");
catches("list", "half a list that is taken", [CardList, "replace", commitsOnAbort], "shed");
catches("master", "a revoked master card that works", [Master, "revoked", never], "shed");
catches("master", "a master card that a restart forgets", [Documents, "read", forgets("master")], "shed");
catches("master", "a wait that never ends", [Master, "stopWaiting", nothing], "shed");
catches("issue", "a card whose sector is left open", [CardSession, "write", skipsTrailer], "front");
catches("issue", "a card that is listed with no pass", [CardSession, "store", skipsPass], "front");
catches("relay", "an unlock that comes before its record", [Lock, "isPassback", opensFirst], "shed");
catches("fire", "a fire that leaves the door locked", [Lock, "followFireInput", locksInFire], "lab");
catches("fire", "a fire with no alarm", [Alarms, "set", dropsKind("fire")], "shed");
catches("alarm", "a forced door with no alarm", [Alarms, "set", dropsKind("forced")], "shed");
catches("alarm", "a propped door with no alarm", [Alarms, "set", dropsKind("held-open")], "shed");
catches("alarm", "a false alarm", [Alarms, "set", alwaysForced], "shed");
catches("alarm", "an alarm that outlasts its cause", [Alarms, "set", keepsAlarm], "shed");
catches("passback", "a card that is handed back", [RecentCards, "holds", never], "lab");
catches("passback", "a card that is refused for good", [RecentCards, "forgetAfter", nothing], "lab");
catches("machine", "a start by the exit button", [Machine, "exitPressed", startsForButton], "lathe");
catches("machine", "a start by a card that lay through a cut", [Machine, "absorbs", never], "saw");
catches("machine", "a start in a fire", [Machine, "obstacle", nothing], "saw");
catches("machine", "a run that lasts without the card", [Machine, "housekeeping", onlyArms], "saw");
catches("machine", "a run that its own card cannot end", [Machine, "absorbs", neverStops], "lathe");
catches("machine", "a run that a lock does not end", [Machine, "lockDown", nothing], "lathe");
