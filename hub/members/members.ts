/** Members. Change them inside `Access.change`. */

import { randomUUID } from "node:crypto";
import { fold } from "../../desk/lists/words.js";
import { MAX_NAME_BYTES } from "../../src/model/cards.js";
import { parseDate } from "../../src/time/dates.js";
import { accessService } from "../groups/access.js";
import { groupName } from "../groups/groups.js";
import { groupIdsOf, groupIdsText } from "../groups/rules.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";

export interface MemberDetails {
  name: string;
  number: string;
  email: string;
  groups: number[];
  /** Local dates, inclusive. */
  from: string | null;
  until: string | null;
  suspended: boolean;
}

export interface Member extends MemberDetails {
  id: number;
  key: string;
  /** Unix seconds. A removed member has no cards, and stays only for the history. */
  removedAt: number | null;
}

export function selectMembers({ db }: Hub, where: string, ...values: (string | number)[]): Member[] {
  return db
    .all<Omit<Member, "groups" | "suspended"> & { groups: string; suspended: number }>(
      `SELECT id, key, name, number, email, group_ids AS groups, valid_from AS "from", valid_until AS until,
         suspended, removed_at AS removedAt FROM members WHERE ${where}`,
      ...values,
    )
    .map((row) =>
      Object.assign(row as Omit<Member, "groups" | "suspended">, {
        groups: groupIdsOf(row.groups),
        suspended: row.suspended === 1,
      }),
    );
}

export function getMember(hub: Hub, id: number): Member {
  const [member] = selectMembers(hub, "id = ?", id);
  if (!member) throw new Refusal(404, "There is no such member.");
  return member;
}

export function searchWords(text: string): string[] {
  return text.split(/\s+/).map(fold).filter(Boolean);
}

export function addMember(hub: Hub, given: Partial<MemberDetails> & { name: string; key?: string }): number {
  const { name, number = "", email = "", groups = [], from = null, until = null, suspended = false } = given;
  const { id } = hub.db.run(
    `INSERT INTO members (name, number, email, search, group_ids, valid_from, valid_until, suspended, key)
     VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
    ...checkedColumns(hub, { name, number, email, groups, from, until, suspended }),
    given.key ?? `m-${randomUUID().slice(-12)}`,
  );
  hub.service(accessService).touchMember(id, true);
  return id;
}

/** This brings a removed member back, without their cards. */
export function changeMember(hub: Hub, id: number, changes: Partial<MemberDetails>): void {
  const columns = checkedColumns(hub, { ...getMember(hub, id), ...changes });
  hub.service(accessService).touchMember(id);
  hub.db.run(
    `UPDATE members SET name = ?, number = ?, email = ?, search = ?, group_ids = ?, valid_from = ?,
       valid_until = ?, suspended = ?, removed_at = NULL WHERE id = ?`,
    ...columns,
    id,
  );
}

/** Their cards stay listed as revoked, with no name, since a till takes a card that it does not list. */
export function removeMember(hub: Hub, id: number): void {
  const { db } = hub;
  hub.service(accessService).touchMember(id);
  db.run("UPDATE holdings SET until = ? WHERE member_id = ? AND until IS NULL", hub.now() + 1, id);
  db.run(
    "UPDATE cards SET member_id = NULL, unbound = 0, state = iif(state = 'lost', state, 'revoked') WHERE member_id = ?",
    id,
  );
  db.run(
    "UPDATE members SET removed_at = coalesce(removed_at, ?), group_ids = ',', suspended = 0 WHERE id = ?",
    hub.now(),
    id,
  );
}

function checkedColumns(hub: Hub, member: MemberDetails & { id?: number }): (string | boolean | null)[] {
  const { name, number, email, groups, from, until, suspended } = member;
  if (Buffer.byteLength(name) > MAX_NAME_BYTES || /\p{Cs}/u.test(name))
    throw new Refusal(400, `A unit cannot hold this name. Shorten it to ${MAX_NAME_BYTES} bytes.`, "name");
  for (const date of [from, until]) if (date !== null) parseDate(date);
  if (from && until && until < from)
    throw new Refusal(400, `The last day of ${name} is before the first.`, "until");
  const sql = "SELECT name FROM members WHERE number <> '' AND number = ? AND id IS NOT ?";
  const rival = number ? hub.db.value<string>(sql, number, member.id) : undefined;
  if (rival !== undefined) throw new Refusal(409, `${rival} has the number ${number}.`, "number");
  for (const id of groups) groupName(hub, id);
  const search = searchWords(`${name} ${number} ${email}`).join(" ");
  return [name, number, email, search, groupIdsText(groups), from, until, suspended];
}
