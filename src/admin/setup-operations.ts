import { checkList } from "../check.js";
import { MOST_HOLIDAYS, checkScheduleName } from "../core/schedules.js";
import { DEFAULT_SETTINGS, changeSettings } from "../core/settings.js";
import type { AdminAction } from "../store/records.js";
import { formatDate, formatInstant, parseDate, parseInstant } from "../time/dates.js";
import { type Span, formatSpan, parseSpan } from "../time/schedule.js";
import { Till } from "../till/till.js";
import { notFound } from "./errors.js";
import { type Arguments, type Call, operations } from "./operation.js";

export const SETTING_NAMES: readonly string[] = Object.freeze(Object.keys(DEFAULT_SETTINGS));

export function changed({ controller, by }: Call, action: AdminAction, detail?: string): void {
  controller.unit.journal.note({ type: "admin", action, by, detail });
  controller.reconfigured();
}

export function storeSettings({ controller }: Call, changes: object): void {
  const { application, unit } = controller;
  const { mode, tillId, purseSector } = changeSettings(unit.settings, changes);
  const sameTill =
    mode === "till" && tillId === unit.settings.tillId && purseSector === unit.settings.purseSector;
  if (application instanceof Till && !sameTill) {
    application.orders.cancel("replaced");
    application.books.saveAll();
  }
  unit.configuration.change(changes);
}

function setSettings(call: Call, changes: Arguments): unknown {
  storeSettings(call, changes);
  const detail = Object.entries(changes).map(([name, value]) => `${name}=${value}`);
  changed(call, "settings", detail.join(" "));
  return call.controller.unit.settings;
}

export function getSchedules({ controller }: Call): object {
  const { schedules, holidays } = controller.unit.configuration;
  return {
    schedules: schedules.all.map(({ name, spans }) => ({ name, spans: spans.map(formatSpan) })),
    holidays: holidays.map(formatDate),
  };
}

export function spansFromJson(spans: unknown): Span[] {
  return checkList("spans", spans, 100).map((span) => {
    const { days, hours } = (span ?? {}) as { days: string; hours: string };
    return parseSpan(days, hours);
  });
}

export function holidaysFromJson(holidays: unknown): number[] {
  const days = checkList("holidays", holidays, MOST_HOLIDAYS).map((date) => parseDate(date as string));
  return [...new Set(days)].sort((a, b) => a - b);
}

function putSchedule(call: Call, args: Arguments): void {
  const { configuration } = call.controller.unit;
  const name = checkScheduleName(args.name);
  configuration.setSchedules(configuration.schedules.with(name, spansFromJson(args.spans)));
  changed(call, "schedule", name);
}

/** Its cards are refused from now on, until they are given another. */
function removeSchedule(call: Call, args: Arguments): void {
  const { configuration } = call.controller.unit;
  const name = checkScheduleName(args.name);
  if (!configuration.schedules.byName(name)) throw notFound(`there is no schedule "${name}"`);
  const schedules = configuration.schedules.without(name);
  // Or a later schedule of the same name would unlock the door.
  if (configuration.settings.unlockSchedule === name) configuration.change({ unlockSchedule: "" });
  configuration.setSchedules(schedules);
  changed(call, "schedule", `${name} removed`);
}

function setHolidays(call: Call, { holidays }: Arguments): void {
  call.controller.unit.configuration.setHolidays(holidaysFromJson(holidays));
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

export const SETUP_OPERATIONS = operations({
  getSettings: {
    method: "GET",
    path: "/api/settings",
    role: "admin",
    run: ({ controller }) => controller.unit.settings,
  },
  setSettings: {
    method: "PATCH",
    path: "/api/settings",
    role: "admin",
    fields: SETTING_NAMES,
    run: setSettings,
  },
  getSchedules: { method: "GET", path: "/api/schedules", role: "admin", run: getSchedules },
  putSchedule: {
    method: "PUT",
    path: "/api/schedules/{name}",
    role: "admin",
    fields: ["name", "spans", "days", "hours"],
    run: putSchedule,
  },
  removeSchedule: { method: "DELETE", path: "/api/schedules/{name}", role: "admin", run: removeSchedule },
  setHolidays: {
    method: "PUT",
    path: "/api/holidays",
    role: "admin",
    fields: ["holidays"],
    run: setHolidays,
  },
  setClock: { method: "PUT", path: "/api/clock", role: "admin", fields: ["time"], run: setClock },
  setKeys: {
    method: "PUT",
    path: "/api/keys",
    role: "admin",
    fields: ["version", "door", "purse", "list"],
    run: setKeys,
  },
});
