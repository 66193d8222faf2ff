/** Looking at units, and working them. */

import { z } from "zod";
import { DEFAULT_SETTINGS } from "../../src/core/settings.js";
import { checkUnlockSeconds } from "../../src/door/timetable.js";
import { parseUid } from "../../src/mifare/uid.js";
import { foreignPaymentsService } from "../books/foreign-payments.js";
import { ID } from "../http/fields.js";
import { Refusal, atField } from "../http/refusal.js";
import { route } from "../http/route.js";
import type { Hub } from "../hub.js";
import { holderAt } from "../members/holders.js";
import { ALL_STAFF, type Staff } from "../roles.js";
import { DOOR_ORDERS, type DoorOrder, doorsService } from "./doors.js";
import { UNIT_HEALTH, healthOf, siteFaults } from "./health.js";
import { changeEntry } from "./register.js";
import { type Unit, unitsService } from "./units.js";

export const UNIT_PARAMS = z.object({ id: ID });
export const NAMED = z.object({ id: z.number(), name: z.string() });
const SETTING_VALUE = z.union([z.string().max(64), z.number()]);
/** These decide which keys a unit has and how its records are read, so they are set when it is added. */
const FIXED_SETTINGS = ["mode", "tillId", "doorSector", "purseSector"];
const LATEST_ALARMS = 10;
const ORDER_WORDS: Record<DoorOrder, string> = {
  unlock: "Unlocked",
  lock: "Locked",
  lockdown: "Locked down",
  "end-lockdown": "Ended the lockdown of",
};

/** A unit that has not been removed. */
export function unitWithId(hub: Hub, id: number): Unit {
  const unit = hub.service(unitsService).get(id);
  if (unit.status === "removed") throw new Refusal(404, `The ${unit.kind} ${unit.name} has been removed.`);
  return unit;
}

const byStaff = ({ name }: Staff): string => `hub ${name}`;

function latestAlarms({ db }: Hub): { id: number; unitId: number; unit: string; kind: string; at: number }[] {
  return db.all(
    `SELECT r.id, unit_id AS unitId, name AS unit, json ->> 'kind' AS kind, at
     FROM records r INDEXED BY records_by_type CROSS JOIN units u ON u.id = unit_id
     WHERE type = 'alarm' AND json ->> 'active' ORDER BY at DESC LIMIT ${LATEST_ALARMS}`,
  );
}

export const unitRoutes = {
  "GET /api/units": route({
    summary: "List every door and till with its health, and the latest alarms",
    roles: ALL_STAFF,
    reply: z.object({
      units: z.array(UNIT_HEALTH),
      faults: z.array(z.string()),
      alarms: z.array(
        z.object({ id: z.number(), unitId: z.number(), unit: z.string(), kind: z.string(), at: z.number() }),
      ),
      strangers: z
        .array(z.string())
        .describe("Names that are online at the broker, and are no unit of the site"),
      demo: z.boolean(),
    }),
    handle({ hub }) {
      const units = hub.service(unitsService);
      return {
        units: healthOf(hub, units.all()),
        faults: siteFaults(hub),
        alarms: latestAlarms(hub),
        strangers: [...units.switchboard.strangers],
        demo: hub.options.demo ?? false,
      };
    },
  }),

  "GET /api/units/:id": route({
    summary: "Show one door or till",
    roles: ALL_STAFF,
    params: UNIT_PARAMS,
    reply: UNIT_HEALTH.extend({
      address: z.string().nullable(),
      cards: z.object({ count: z.number(), capacity: z.number() }).optional(),
      barredCards: z.array(z.string()),
      holders: z
        .record(z.string(), z.string())
        .describe("Who holds each of those cards. A treasurer is not told"),
      notes: z.array(z.object({ at: z.number(), text: z.string() })),
      settings: z.record(z.string(), SETTING_VALUE),
      differences: z.array(z.object({ name: z.string(), atUnit: SETTING_VALUE, atHub: SETTING_VALUE })),
      schedules: z.array(z.string()),
      paymentsInDoubt: z.boolean().describe("It has sent payments in another till's name"),
    }),
    handle({ hub, staff, params: { id } }) {
      const units = hub.service(unitsService);
      const unit = units.get(id);
      const contact = units.switchboard.contactOf(unit);
      const barredCards = units.bars.at(id);
      const holderOf = (uid: string): [string, string] => [
        uid,
        holderAt(hub.db, parseUid(uid), hub.now())?.name ?? "",
      ];
      return {
        ...healthOf(hub, [unit])[0],
        address: hub.db.value<string>("SELECT address FROM units WHERE id = ?", id) ?? null,
        cards: contact?.upkeep.cards,
        barredCards,
        holders: Object.fromEntries(staff.role === "treasurer" ? [] : barredCards.map(holderOf)),
        notes: contact?.notes ?? [],
        paymentsInDoubt: hub.service(foreignPaymentsService).about(unit) !== undefined,
        settings: { ...unit.settings },
        differences: contact?.upkeep.differences ?? [],
        schedules: hub.site.schedules.all.map(({ name }) => name),
      };
    },
  }),

  "POST /api/doors/orders": route({
    summary:
      "Unlock, lock or lock down one door, or all. Only a lockdown, or its end, waits for a door that is offline",
    roles: ["admin", "desk"],
    body: z.object({
      door: z.union([z.literal("all"), ID]),
      order: z.enum(DOOR_ORDERS),
      seconds: z.int().optional().describe("How long an unlock lasts. Without it, as long as for a card"),
    }),
    reply: z.object({
      outcomes: z.array(
        NAMED.extend({ result: z.enum(["done", "waiting", "failed"]), reason: z.string().optional() }),
      ),
    }),
    async handle({ hub, staff, body: { door, order, seconds } }) {
      if (seconds !== undefined) atField("seconds", () => checkUnlockSeconds(seconds));
      const chosen = door === "all" ? hub.service(unitsService).all() : [unitWithId(hub, door)];
      // To unlock a machine would start it, which nobody means by "all doors".
      const isMeant = ({ settings }: Unit): boolean =>
        door !== "all" || order !== "unlock" || settings.relayMode === "pulse";
      // A lockdown also waits for the next board of a door that is shut out.
      const canHear = ({ status }: Unit): boolean => status === "active" || order.endsWith("lockdown");
      const doors = chosen.filter((it) => it.kind === "door" && canHear(it) && isMeant(it));
      if (doors.length === 0) throw new Refusal(409, "There is no such door in service.");
      return { outcomes: await hub.service(doorsService).give(doors, order, seconds, byStaff(staff)) };
    },
    audit({ body: { door, order, seconds } }, { outcomes }) {
      const missed = outcomes.filter(({ result }) => result !== "done").map(({ name }) => name);
      const time = order === "unlock" && seconds ? ` for ${seconds} seconds` : "";
      const exception = missed.length > 0 ? `; not done at ${missed.join(", ")}` : "";
      return `${ORDER_WORDS[order]} ${door === "all" ? "all doors" : outcomes[0].name}${time}${exception}`;
    },
  }),

  "PATCH /api/units/:id/settings": route({
    summary: "Change a unit's settings in site.json. The unit takes them now, or when it is next online",
    roles: ["admin"],
    params: UNIT_PARAMS,
    body: z.record(z.string().max(40), SETTING_VALUE),
    reply: NAMED,
    async handle({ hub, params, body }) {
      const unit = unitWithId(hub, params.id);
      const stray = Object.keys(body).find(
        (name) => !Object.hasOwn(DEFAULT_SETTINGS, name) || FIXED_SETTINGS.includes(name),
      );
      if (stray !== undefined) throw new Refusal(400, "This is no setting that can be changed here.", stray);
      changeEntry(hub, unit, (entry) => ({ ...entry, ...body }));
      return unit;
    },
    audit: ({ body }, { name }) =>
      `Changed the settings of ${name}: ${Object.entries(body)
        .map((it) => it.join("="))
        .join(" ")}`,
  }),

  "POST /api/units/:id/reset": route({
    summary: "Put the hub's settings, or its time, in place of what was set at the unit",
    roles: ["admin"],
    params: UNIT_PARAMS,
    query: z.object({ what: z.enum(["settings", "clock"]) }),
    reply: NAMED,
    async handle({ hub, params, query }) {
      const unit = unitWithId(hub, params.id);
      await hub.service(unitsService).withContact(unit, ({ upkeep }) => upkeep.impose(query.what));
      return unit;
    },
    audit: ({ query }, { name }) => `Gave ${name} the hub's ${query.what}`,
  }),

  "POST /api/units/:id/count-payments": route({
    summary: "Let the payments into the books that a unit's board has sent in another till's name",
    roles: ["admin"],
    params: UNIT_PARAMS,
    reply: NAMED,
    handle({ hub, params }) {
      const unit = unitWithId(hub, params.id);
      hub.service(foreignPaymentsService).vouchFor(unit);
      return unit;
    },
    audit: (_call, { name }) => `Counted the payments that ${name} has sent in another till's name`,
  }),

  "DELETE /api/units/:id/bars/:uid": route({
    summary: "End a revocation that was made at the unit itself, so that the hub's list decides again",
    roles: ["admin"],
    params: UNIT_PARAMS.extend({ uid: z.string().regex(/^[\dA-F]{8}$/) }),
    reply: NAMED,
    async handle({ hub, staff, params: { id, uid } }) {
      const [units, unit] = [hub.service(unitsService), unitWithId(hub, id)];
      if (!units.bars.at(id).includes(uid))
        throw new Refusal(404, `That card is not revoked at ${unit.name}.`);
      await units.liftBar(id, uid, byStaff(staff));
      return unit;
    },
    audit: ({ params }, { name }) => `Ended the revocation of card ${params.uid} at ${name}`,
  }),
};
