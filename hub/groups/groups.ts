/** Groups and what they are granted. Change them inside `Access.change`. */

import { doorsOf } from "../../desk/site/plan.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { accessService } from "./access.js";
import { EVERY_DOOR, TILLS } from "./places.js";
import type { Grant } from "./rules.js";
import { hasSchedule } from "./schedules.js";
import { GROUP_SEPARATOR } from "./separator.js";

export const MAX_GROUPS = 1000;
export const MAX_GROUP_NAME = 60;

export interface Group {
  id: number;
  name: string;
  grants: Grant[];
}

export function allGroups({ db }: Hub): Group[] {
  const groups = db.all<Omit<Group, "grants">>("SELECT id, name FROM groups ORDER BY name COLLATE NOCASE");
  const byId = new Map<number, Group>(groups.map((it) => [it.id, { ...it, grants: [] }]));
  for (const { id, ...grant } of db.all<Grant & { id: number }>(
    "SELECT group_id AS id, place, schedule FROM grants ORDER BY place",
  ))
    byId.get(id)?.grants.push(grant);
  return [...byId.values()];
}

export function groupName({ db }: Hub, id: number): string {
  const name = db.value<string>("SELECT name FROM groups WHERE id = ?", id);
  if (name === undefined) throw new Refusal(404, "That group does not exist any more.");
  return name;
}

export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** Without an `id` it makes a new group. */
export function putGroup(hub: Hub, group: Omit<Group, "id"> & { id?: number }): number {
  const { db } = hub;
  const { name, grants } = group;
  const others = db.all<{ name: string }>("SELECT name FROM groups WHERE id IS NOT ?", group.id);
  if (group.id !== undefined) groupName(hub, group.id);
  if (others.length >= MAX_GROUPS) throw new Refusal(409, `A site has at most ${MAX_GROUPS} groups.`);
  if (others.some((it) => sameName(it.name, name)))
    throw new Refusal(409, `There is a group ${name} already.`, "name");
  if (name.includes(GROUP_SEPARATOR))
    throw new Refusal(400, "A group's name cannot hold a semicolon.", "name");
  checkGrants(hub, group);

  hub.service(accessService).touchRules();
  const id = group.id ?? db.run("INSERT INTO groups (name) VALUES (?)", name).id;
  db.run("UPDATE groups SET name = ? WHERE id = ?", name, id);
  db.run("DELETE FROM grants WHERE group_id = ?", id);
  for (const { place, schedule } of grants)
    db.run("INSERT INTO grants VALUES (?, ?, ?)", id, place, schedule);
  return id;
}

function checkGrants(hub: Hub, { id, grants }: { id?: number; grants: Grant[] }): void {
  // A door that has left the site keeps the grants that it has.
  const held = hub.db.all<Grant>("SELECT place FROM grants WHERE group_id = ?", id).map(({ place }) => place);
  const free = new Set([EVERY_DOOR, TILLS, ...doorsOf(hub.site), ...held]);
  for (const { place, schedule } of grants) {
    if (!free.delete(place))
      throw new Refusal(400, `There is no door ${place}, or it is named twice.`, "grants");
    if (schedule !== null && !hasSchedule(hub, schedule))
      throw new Refusal(400, `There is no schedule ${schedule}.`, "grants");
  }
}

export function removeGroup(hub: Hub, id: number): void {
  const { db } = hub;
  const access = hub.service(accessService);
  const mark = `,${id},`;
  access.touchRules();
  for (const member of db.all<{ id: number }>("SELECT id FROM members WHERE instr(group_ids, ?)", mark))
    access.touchMember(member.id);
  db.run("UPDATE members SET group_ids = replace(group_ids, ?1, ',') WHERE instr(group_ids, ?1)", mark);
  db.run("DELETE FROM groups WHERE id = ?", id);
}
