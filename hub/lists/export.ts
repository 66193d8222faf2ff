/** The members as a spreadsheet that imports unchanged: a row for each card, and for each member without one. */

import { setImmediate as pause } from "node:timers/promises";
import { formatCsv } from "../../desk/files/csv.js";
import { spreadsheetText, spreadsheetUid } from "../../desk/files/spreadsheet.js";
import { formatUid } from "../../src/mifare/uid.js";
import { allGroups } from "../groups/groups.js";
import { GROUP_SEPARATOR } from "../groups/separator.js";
import type { Hub } from "../hub.js";
import { type HeldCard, cardsOf } from "../members/cards.js";
import { type Member, selectMembers } from "../members/members.js";
import { HUB_HEADINGS } from "./meanings.js";
import { SUSPENDED } from "./sheet.js";

const MEMBERS_PER_PAGE = 1000;
const { number, email, groups, status, key } = HUB_HEADINGS;
const HEADER = [
  "name",
  number[0],
  email[0],
  groups[0],
  "from",
  "until",
  "uid",
  "enabled",
  status[0],
  "unbound",
  key[0],
];

export async function* exportMembers(hub: Hub): AsyncGenerator<string> {
  const groupNames = new Map(allGroups(hub).map(({ id, name }) => [id, name]));
  const row = (member: Member | undefined, card: HeldCard | undefined): (string | undefined)[] => {
    const bars = [card?.state === "active" ? "" : card?.state, member?.suspended && SUSPENDED].filter(
      Boolean,
    );
    const names = member?.groups.map((id) => groupNames.get(id)).join(`${GROUP_SEPARATOR} `);
    return [
      ...[member?.name, member?.number, member?.email, names].map((text) => spreadsheetText(text ?? "")),
      member?.from ?? "",
      member?.until ?? "",
      card && spreadsheetUid(formatUid(card.uid)),
      bars.length > 0 ? "no" : "yes",
      bars.join(" "),
      card?.unbound ? "yes" : "",
      member?.key,
    ];
  };
  const withoutMark = (rows: (string | undefined)[][]): string => formatCsv(rows).slice(1);

  yield formatCsv([HEADER]);
  for (let after = 0; ; await pause()) {
    const page = selectMembers(
      hub,
      "id > ? AND removed_at IS NULL ORDER BY id LIMIT ?",
      after,
      MEMBERS_PER_PAGE,
    );
    if (page.length === 0) break;
    after = page[page.length - 1].id;
    yield withoutMark(
      page.flatMap((member) => {
        const cards = cardsOf(hub, member.id);
        return cards.length > 0 ? cards.map((card) => row(member, card)) : [row(member, undefined)];
      }),
    );
  }
  yield withoutMark(cardsOf(hub, null).map((card) => row(undefined, card)));
}
