import { checkList } from "../check.js";
import { MOST_HOLIDAYS, checkScheduleName } from "../core/schedules.js";
import { changeSettings } from "../core/settings.js";
import type { AdminAction } from "../store/records.js";
import { formatDate, formatInstant, parseDate, parseInstant } from "../time/dates.js";
import { formatSpan, parseSpan } from "../time/schedule.js";
import { Till } from "../till/till.js";
import type { Arguments, Call, Operation } from "./operation.js";

function changed({ controller, by }: Call, action: AdminAction, detail?: string): void {
  controller.unit.journal.note({ type: "admin", action, by, detail });
  controller.reconfigured();
}

function setSettings(call: Call, changes: Arguments): unknown {
  const { application, unit } = call.controller;
  const { mode, tillId, purseSector } = changeSettings(unit.settings, changes);
  const sameTill =
    mode === "till" && tillId === unit.settings.tillId && purseSector === unit.settings.purseSector;
  if (application instanceof Till && !sameTill) {
    application.orders.cancel("replaced");
    application.books.saveAll();
  }
  unit.configuration.change(changes);
  const detail = Object.entries(changes).map(([name, value]) => `${name}=${value}`);
  changed(call, "settings", detail.join(" "));
  return unit.settings;
}

function getSchedules({ controller }: Call): unknown {
  const { schedules, holidays } = controller.unit.configuration;
  return {
    schedules: schedules.all.map(({ name, spans }) => ({ name, spans: spans.map(formatSpan) })),
    holidays: holidays.map(formatDate),
  };
}

function putSchedule(call: Call, args: Arguments): void {
  const { configuration } = call.controller.unit;
  const name = checkScheduleName(args.name);
  const spans = checkList("spans", args.spans, 100).map((span) => {
    const { days, hours } = (span ?? {}) as { days: string; hours: string };
    return parseSpan(days, hours);
  });
  configuration.setSchedules(configuration.schedules.with(name, spans));
  changed(call, "schedule", name);
}

/** Its cards are refused from now on, until they are given another. */
function removeSchedule(call: Call, args: Arguments): void {
  const { configuration } = call.controller.unit;
  const name = checkScheduleName(args.name);
  const schedules = configuration.schedules.without(name);
  // Or a later schedule of the same name would unlock the door.
  if (configuration.settings.unlockSchedule === name) configuration.change({ unlockSchedule: "" });
  configuration.setSchedules(schedules);
  changed(call, "schedule", `${name} removed`);
}

function setHolidays(call: Call, { holidays }: Arguments): void {
  const days = checkList("holidays", holidays, MOST_HOLIDAYS).map((date) => parseDate(date as string));
  call.controller.unit.configuration.setHolidays([...new Set(days)].sort((a, b) => a - b));
  changed(call, "holidays");
}

function setClock(call: Call, { time }: Arguments): void {
  const { clock } = call.controller.unit;
  const before = clock.unixSeconds;
  clock.set(parseInstant(time as string));
  changed(call, "clock", before === undefined ? "was not set" : `was ${formatInstant(before)}`);
}

function setKeys(call: Call, keys: Arguments): void {
  call.controller.unit.configuration.setKeys(keys);
  changed(call, "keys", `version ${keys.version}`);
}

export const SETUP_OPERATIONS = Object.freeze({
  getSettings: ({ controller }) => controller.unit.settings,
  setSettings,
  getSchedules,
  putSchedule,
  removeSchedule,
  setHolidays,
  setClock,
  setKeys,
} satisfies Record<string, Operation>);
