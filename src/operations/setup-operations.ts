import { checkList } from "../check.js";
import {
  MAX_HOLIDAYS,
  MAX_SPANS,
  REMOVED_SCHEDULE_ID,
  type Schedule,
  checkScheduleName,
} from "../core/schedules.js";
import { DEFAULT_SETTINGS, changeSettings } from "../core/settings.js";
import { readUnitName, writeUnitName } from "../core/unit-name.js";
import type { AdminAction } from "../model/records.js";
import { Till } from "../till/till.js";
import { formatDate, formatInstant, parseDate, parseInstant } from "../time/dates.js";
import { type Span, formatSpan, parseSpan } from "../time/schedule.js";
import type { Arguments } from "./arguments.js";
import { notFound } from "./errors.js";
import { type Call, operations } from "./operation.js";
import { type Slices, retryWhileBusy } from "./slices.js";

const CARDS_PER_SLICE = 8;

export const SETTING_NAMES: readonly string[] = Object.freeze(Object.keys(DEFAULT_SETTINGS));

export function changed({ controller, by }: Call, action: AdminAction, detail?: string): void {
  controller.unit.recorder.note({ type: "admin", action, by, detail });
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

function setName({ controller: { unit }, by }: Call, { name }: Arguments): void {
  if (name === readUnitName(unit.storage)) return;
  writeUnitName(unit.storage, name);
  unit.recorder.note({ type: "admin", action: "settings", by, detail: "name" });
}

function scheduleToJson({ name, spans }: Schedule): object {
  return { name, spans: spans.map(formatSpan) };
}

function getSchedules({ controller }: Call): object {
  const { schedules, holidays } = controller.unit.configuration;
  return { schedules: schedules.all.map(scheduleToJson), holidays: holidays.map(formatDate) };
}

/** The same two members between `before` and `after`, a schedule at a time: all at once they can take 40 KB. */
export function* calendarAsText({ controller }: Call, before: string, after: string): Generator<string> {
  const { schedules, holidays } = controller.unit.configuration;
  yield `${before}"schedules":[`;
  for (const it of schedules.all)
    yield (it === schedules.all[0] ? "" : ",") + JSON.stringify(scheduleToJson(it));
  yield `],"holidays":${JSON.stringify(holidays.map(formatDate))}${after}`;
}

export function spansFromJson(spans: unknown): Span[] {
  return checkList("spans", spans, MAX_SPANS).map((span) => {
    if (typeof span !== "object" || span === null)
      throw new RangeError('a span is an object such as {"days": "Mon-Fri", "hours": "08:00-18:00"}');
    const { days, hours } = span as { days: string; hours: string };
    return parseSpan(days, hours);
  });
}

export function holidaysFromJson(holidays: unknown): number[] {
  const days = checkList("holidays", holidays, MAX_HOLIDAYS).map((date) => parseDate(date as string));
  return [...new Set(days)].sort((a, b) => a - b);
}

/**
 * The lowest safe id for a new schedule. If the schedules were lost, cards may still hold old ids, so the
 * list is searched for them. No card can get one meanwhile, so a search that is broken off goes on where it was.
 */
export function* freeScheduleId({ controller }: Call): Slices<number> {
  const { configuration, storage } = controller.unit;
  const { schedules } = configuration;
  if (schedules.nextId > 1 || storage.cards.lost) return schedules.nextId;
  const search = (schedules.search ??= { after: undefined, free: 1 });
  const cards = storage.cards.list(search.after);
  const readSome = (): boolean => {
    for (let read = 0; read < CARDS_PER_SLICE; read++) {
      const card = cards.next().value;
      if (!card) return false;
      if (card.schedule !== REMOVED_SCHEDULE_ID) search.free = Math.max(search.free, card.schedule + 1);
      search.after = card.uid;
    }
    return true;
  };
  while (yield* retryWhileBusy(storage, readSome)) yield;
  return search.free;
}

function* putSchedule(call: Call, args: Arguments): Slices {
  const { configuration, storage } = call.controller.unit;
  const [name, spans] = [checkScheduleName(args.name), spansFromJson(args.spans)];
  const minId = yield* freeScheduleId(call);
  yield* retryWhileBusy(storage, () => {
    configuration.setSchedules(configuration.schedules.with(name, spans, minId));
    changed(call, "schedule", name);
  });
}

/** Its cards are refused from now on, until they are given another. */
function removeSchedule(call: Call, args: Arguments): void {
  const { configuration } = call.controller.unit;
  const name = checkScheduleName(args.name);
  if (!configuration.schedules.byName(name)) throw notFound(`there is no schedule "${name}"`);
  const schedules = configuration.schedules.without(name);
  // Clear `unlockSchedule` too, or a later schedule of the same name would unlock the door.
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
  setName: { method: "PUT", path: "/api/name", role: "admin", fields: ["name"], run: setName },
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
  getSchedules: {
    method: "GET",
    path: "/api/schedules",
    role: "admin",
    run: getSchedules,
    stream: (call) => calendarAsText(call, "{", "}"),
    short: true,
  },
  putSchedule: {
    method: "PUT",
    path: "/api/schedules/{name}",
    role: "admin",
    fields: ["name", "spans", "days", "hours"],
    slices: putSchedule,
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
    fields: ["version", "door", "purse", "list", "own"],
    run: setKeys,
  },
});
