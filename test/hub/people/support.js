import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { recordsService } from "#hub/records/records";
import { unitsService } from "#hub/units/units";
import { openHub } from "../support/hub.js";

export const SCHEDULES = {
  office: ["Mon-Fri 08:00-18:00"],
  weekend: ["Sat,Sun,Hol 10:00-16:00"],
  long: ["Mon-Fri 06:00-22:00"],
};

export function editPlan(folder, edit) {
  const path = join(folder, "site.json");
  const plan = JSON.parse(readFileSync(path, "utf8"));
  edit(plan);
  writeFileSync(path, JSON.stringify(plan));
}

/** The doors "front", "lab" and "shed", and the till "canteen", with no boards. `list` is its cards.csv. */
export function openClub(t, { list, plan, ...options } = {}) {
  return openHub(t, {
    ...options,
    prepare(folder) {
      editPlan(folder, (it) =>
        Object.assign(it, { schedules: SCHEDULES, doors: { front: {}, lab: {}, shed: {} }, ...plan }),
      );
      if (list !== undefined) writeFileSync(join(folder, "cards.csv"), list);
    },
  });
}

/** The cards that the hub gives this unit. */
export function listOf({ hub }, name) {
  const units = hub.service(unitsService);
  return units.feed.cardsFor(units.named(name));
}

export const entryOf = (site, name, uid) => listOf(site, name).find((card) => card.uid === uid);

export const calendarOf = ({ hub }) => hub.service(unitsService).suppliers.calendar();

/** `doors` maps a place to a schedule's name, or to null for any time. */
export const groupBody = (name, doors) => ({
  name,
  grants: Object.entries(doors).map(([place, schedule]) => ({ place, schedule })),
});

export const addGroup = async ({ admin }, name, doors) =>
  (await admin.post("/api/groups", groupBody(name, doors))).id;

export async function addMember({ admin }, details, ...uids) {
  const { id } = await admin.post("/api/members", details);
  for (const uid of uids) await admin.post(`/api/members/${id}/cards`, { uid });
  return id;
}

/** Makes a change that is shown first, and gives the reply that saved it. */
export async function confirmed(send, path, body) {
  const shown = await send(path, body);
  return shown.saved ? shown : send(`${path}?confirm=${shown.effect.digest}`, body);
}

export const linesOf = ({ lines }) =>
  lines.map(
    ({ change, places, members }) =>
      `${members.map(({ name }) => name).join("+")} ${change} ${places.join("+")}`,
  );

export function preview({ admin }, file, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().map((it) => [name, it]));
  return admin.post(`/api/members/import?${new URLSearchParams(pairs)}`, Buffer.from(file));
}

export async function importFile(site, file, query) {
  const { problem, outcome } = await preview(site, file, query);
  if (problem) throw new Error(problem);
  return (await preview(site, file, { ...query, confirm: outcome.effect.digest })).outcome;
}

export const tapAt = (seconds, uid, reason = "ok") => ({
  time: new Date(seconds * 1000).toISOString(),
  type: "access",
  uid,
  granted: reason === "ok",
  reason,
});

/** As if the unit had sent them next. */
export function addRecords({ hub }, unit, records) {
  const { id } = hub.service(unitsService).named(unit);
  const last = hub.db.value("SELECT max(last_seq) FROM ledgers WHERE unit_id = ?", id) ?? 0;
  const numbered = records.map((record, at) => JSON.parse(JSON.stringify({ seq: last + at + 1, ...record })));
  hub.service(recordsService).add(id, "0123456789ABCDEF", numbered);
}
