/** Finding members, a page at a time, in the order of their names. */

import { uidsSpelledBy } from "../../desk/lists/card-search.js";
import { formatUid, parseUid } from "../../src/mifare/uid.js";
import type { Hub } from "../hub.js";
import { type Member, searchWords, selectMembers } from "./members.js";

const PAGE = 50;
const MAX_WORDS = 4;

export const SHOWN = ["current", "suspended", "removed"] as const;

export interface MemberQuery {
  search: string;
  show: (typeof SHOWN)[number];
  group?: number;
  /** The id of the last member of the page before. */
  after?: number;
}

export interface Found {
  members: Member[];
  total: number;
  next?: number;
  /** Cards that the search spells, and that nobody holds. */
  looseCards: string[];
}

export function findMembers(hub: Hub, { search, show, group, after }: MemberQuery): Found {
  const { db } = hub;
  const cards = db.all<{ uid: number; memberId: number | null }>(
    "SELECT uid, member_id AS memberId FROM cards WHERE uid IN (SELECT value FROM json_each(?))",
    JSON.stringify([...uidsSpelledBy(search)].map(parseUid)),
  );
  const terms = [
    { current: "removed_at IS NULL", suspended: "suspended", removed: "removed_at IS NOT NULL" }[show],
  ];
  const values: (string | number)[] = [];
  if (group !== undefined) {
    terms.push("instr(group_ids, ?)");
    values.push(`,${group},`);
  }
  if (search.trim() !== "") {
    const words = searchWords(search).slice(0, MAX_WORDS);
    const byWords = words.map(() => "instr(search, ?)").join(" AND ") || "false";
    const byCard = /^[0-9a-f]{4,7}$/i.test(search) ? holdersOfPart(hub, search) : [];
    terms.push(`(${byWords} OR id IN (SELECT value FROM json_each(?)))`);
    values.push(...words, JSON.stringify([...cards.flatMap(({ memberId }) => memberId ?? []), ...byCard]));
  }
  const matching = `FROM members INDEXED BY members_by_name WHERE ${terms.join(" AND ")}`;
  const start = db.value<string>("SELECT search FROM members WHERE id = ?", after) ?? "";
  const members = selectMembers(
    hub,
    `id IN (SELECT id ${matching} AND (search, id) > (?, ?) ORDER BY search, id LIMIT ?) ORDER BY search, id`,
    ...values,
    start,
    after ?? 0,
    PAGE + 1,
  );
  const isWhole = after === undefined && members.length <= PAGE;
  return {
    members: members.slice(0, PAGE),
    total: isWhole ? members.length : (db.value<number>(`SELECT count(*) ${matching}`, ...values) ?? 0),
    next: members.length > PAGE ? members[PAGE - 1].id : undefined,
    looseCards: cards.filter(({ memberId }) => memberId === null).map(({ uid }) => formatUid(uid)),
  };
}

/** Those whose card begins with these hex digits. */
function holdersOfPart({ db }: Hub, start: string): number[] {
  const [first, last] = ["0", "f"].map((digit) => parseInt(start.padEnd(8, digit), 16));
  return db
    .all<{ id: number }>(
      "SELECT member_id AS id FROM cards WHERE uid BETWEEN ? AND ? AND member_id",
      first,
      last,
    )
    .map(({ id }) => id);
}
