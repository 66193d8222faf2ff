import { type Fields, describeRecord } from "../../src/core/events.js";
import { MAX_SCHEDULES, MAX_SPANS, checkScheduleName } from "../../src/core/schedules.js";
import { DEFAULT_SETTINGS, changeSettings, isSetting } from "../../src/core/settings.js";
import { checkClockTime } from "../../src/time/clock.js";
import { parseDate, parseInstant } from "../../src/time/dates.js";
import { parseSpan } from "../../src/time/schedule.js";
import { ledgerOf } from "./ledger.js";
import { PAYMENT_STEPS } from "./payment-steps.js";
import { type Action, type Script, type StepKinds, needMode } from "./step.js";
import type { Words } from "./words.js";
import { checkUnlockSeconds } from "../../src/door/timetable.js";

interface Calendar {
  schedules: { name: string; spans: object[] }[];
  holidays: string[];
}

function change(script: Script, changes: Fields): Action {
  script.settings = changeSettings(script.settings, changes);
  const { unlockSchedule } = changes;
  if (unlockSchedule && !script.schedules.has(unlockSchedule as string)) {
    throw new RangeError(`there is no schedule "${unlockSchedule}"; make it first`);
  }
  return (world) => world.call("setSettings", changes);
}

function settingValue(name: string, words: Words): string | number {
  if (name.endsWith("Ms")) return words.durationUs() / 1000;
  if (isSetting(name) && typeof DEFAULT_SETTINGS[name] === "number") return words.number(name);
  return words.rest("a value");
}

export const ADMIN_STEPS: StepKinds = {
  mode: {
    usage: "mode door|till",
    help: "Which application runs; by default door",
    parse: (words, script) => change(script, { mode: words.choice("door", "till") }),
  },
  trust: {
    usage: "trust secure|uid",
    help: "What a door accepts as proof; by default secure",
    parse: (words, script) => change(script, { trust: words.choice("secure", "uid") }),
  },
  zone: {
    usage: "zone POSIX-TZ",
    help: "The rule for local time, such as CET-1CEST,M3.5.0,M10.5.0/3",
    parse: (words, script) => change(script, { zone: words.rest("a POSIX TZ rule") }),
  },
  set: {
    usage: "set SETTING VALUE",
    help: 'Any other setting, such as "set unlockMs 3s" or "set price 150"',
    parse(words, script) {
      const name = words.next("a setting's name");
      return change(script, { [name]: settingValue(name, words) });
    },
  },
  clock: {
    usage: "clock TIME",
    help: "Sets the clock, such as to 2027-03-29T06:10:00Z",
    parse(words) {
      const time = words.next("a time");
      checkClockTime(parseInstant(time));
      return (world) => world.call("setClock", { time });
    },
  },
  schedule: {
    usage: "schedule NAME DAYS HH:MM-HH:MM",
    help: "Adds a span to a schedule; days as Mon-Fri, Sat or Mon,Wed,Hol",
    parse(words, { schedules }) {
      const name = checkScheduleName(words.next("a schedule's name"));
      const span = { days: words.next("the days"), hours: words.next("the hours") };
      parseSpan(span.days, span.hours);
      const spans = (schedules.get(name) ?? 0) + 1;
      if (spans > MAX_SPANS) throw new RangeError(`a schedule has at most ${MAX_SPANS} spans`);
      if (schedules.set(name, spans).size > MAX_SCHEDULES) {
        throw new RangeError(`a unit holds at most ${MAX_SCHEDULES} schedules`);
      }
      return function* (world) {
        const old = (yield* world.call<Calendar>("getSchedules")).schedules.find((it) => it.name === name);
        yield* world.call("putSchedule", { name, spans: [...(old?.spans ?? []), span] });
      };
    },
  },
  holiday: {
    usage: "holiday DATE",
    help: "On this date only the spans for Hol apply",
    parse(words) {
      const date = words.next("a date");
      parseDate(date);
      return function* (world) {
        const { holidays } = yield* world.call<Calendar>("getSchedules");
        yield* world.call("setHolidays", { holidays: [...holidays, date] });
      };
    },
  },
  lockdown: {
    usage: "lockdown on|off",
    help: "Refuses every card; the exit button still works",
    parse(words, script) {
      const on = words.choice("on", "off") === "on";
      needMode(script, "door");
      return (world) => world.call("setLockdown", { on });
    },
  },
  unlock: {
    usage: "unlock [for DURATION]",
    help: "An administrator opens the door, or holds it unlocked",
    parse(words, script) {
      const seconds = words.accept("for") ? checkUnlockSeconds(words.durationUs() / 1e6) : undefined;
      needMode(script, "door");
      return (world) => world.call("unlock", { seconds });
    },
  },
  lock: {
    usage: "lock",
    help: "Ends any unlock, a scheduled one too; cards still open",
    parse(_, script) {
      needMode(script, "door");
      return (world) => world.call("lock");
    },
  },
  ...PAYMENT_STEPS,
  cancel: {
    usage: "cancel",
    help: "Abandons the open payment or enrolment, if any",
    parse: (_, { settings }) =>
      function* (world) {
        yield* world.call("cancelEnrol");
        if (settings.mode === "till") yield* world.call("cancel");
      },
  },
  acknowledge: {
    usage: "acknowledge",
    help: "Says that the whole ledger has been exported, so its payments may give way",
    parse: () => (world) =>
      world.call("acknowledgeExport", { seq: ledgerOf(world, true).next().value?.seq ?? 0 }),
  },
  status: {
    usage: "status",
    help: "Prints the unit's state and health",
    parse: () =>
      function* (world) {
        world.emit({ event: "status", ...(yield* world.call<Fields>("getStatus")) });
      },
  },
  ledger: {
    usage: "ledger",
    help: "Prints the ledger from flash",
    parse: () => (world) => {
      let expected = 1;
      for (const record of ledgerOf(world)) {
        if (record.seq > expected) world.emit({ event: "gap", from: expected, to: record.seq - 1 });
        world.emit({ event: "record", ...describeRecord(record) });
        expected = record.seq + 1;
      }
    },
  },
};
