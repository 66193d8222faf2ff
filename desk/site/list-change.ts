/** What an import would do to a list. */

import type { Fields } from "../../src/core/events.js";
import { InputError } from "../errors.js";
import { sortedByDoor, sortedByUid } from "../lists/card.js";
import {
  type CardListDiff,
  type DoorRight,
  type SiteCard,
  MAX_LIST_CARDS,
  diffCardLists,
  doorsText,
  isByDoor,
} from "../lists/index.js";
import { counted, fieldsText, firstFew } from "../wording.js";
import type { StoredList } from "./list-target.js";
import { revocationWarnings } from "./revoked-at-unit.js";

export interface ListChange extends CardListDiff {
  cards: SiteCard[];
  warnings: string[];
}

export interface ChangeOptions {
  merge?: boolean;
  allowEmpty?: boolean;
  /** Lets a file without rights by door replace a list that has them. */
  everyDoor?: boolean;
  /** See `ParsedCardList`. */
  doorColumns?: string[];
  /** See `UnitList`. A merge must not keep these. */
  withdrawn?: string[];
}

export function planListChange(
  held: StoredList,
  given: SiteCard[],
  { merge, allowEmpty, everyDoor, doorColumns, withdrawn = [] }: ChangeOptions,
): ListChange {
  if (merge && held.damaged)
    throw new InputError("the present list is damaged, so a merge would lose cards; import a whole list");
  if (!merge && !everyDoor && given.length > 0 && isByDoor(held.cards) && !isByDoor(given))
    throw new InputError(
      "the list has rights by door and the file has none, so every card would open every door",
      "every-door",
    );
  const byDoor = isByDoor(given) || (merge && isByDoor(held.cards));
  // Once a list has rights by door, the cards that opened every door must name them.
  const everywhere = sortedByDoor((held.doors ?? []).map((door) => ({ door })));
  const kept = (merge ? held.cards : []).map((card) =>
    byDoor ? { ...card, doors: card.doors ?? everywhere } : card,
  );
  const byUid = new Map(kept.map((card) => [card.uid, card]));
  for (const uid of withdrawn) if (byUid.get(uid)?.enabled) byUid.delete(uid);
  const barred = new Set(held.revokedAtUnit);
  const stillRevoked = given.filter(
    ({ uid, enabled }) => enabled && byUid.get(uid)?.enabled === false && !barred.has(uid),
  );
  for (const card of given) {
    const old = byUid.get(card.uid);
    const doors = byDoor && { doors: mergedRights(old?.doors ?? [], card.doors, doorColumns) };
    byUid.set(card.uid, { ...merged(old, card), ...doors });
  }
  const cards = sortedByUid(byUid.values()).map((card) =>
    barred.has(card.uid) ? { ...card, enabled: false } : card,
  );
  if (cards.length === 0 && (held.cards.length > 0 || held.damaged) && !allowEmpty)
    throw new InputError("the file gives no cards, so the list would be emptied", "allow-empty");
  if (cards.length > MAX_LIST_CARDS)
    throw new InputError(`${cards.length} cards are over the limit of ${MAX_LIST_CARDS}; remove some`);
  for (const card of cards) {
    const stranded = [card, ...(card.doors ?? [])].find(
      ({ schedule }) => schedule && !held.schedules.includes(schedule),
    );
    if (stranded)
      throw new InputError(
        `card ${card.uid} has the schedule "${stranded.schedule}", which ${held.unit ? "this unit lacks; make it there, or" : "is gone;"} give it another in the file`,
      );
  }
  const diff = diffCardLists(held.cards, cards);
  const warnings = [
    ...warningsAbout({ ...diff, removed: diff.removed.filter(({ uid }) => !barred.has(uid)) }, stillRevoked),
    ...revocationWarnings("the unit", [...barred], given),
    ...(byDoor ? doorWarnings(cards, diff, held.doors ?? []) : []),
  ];
  return { ...diff, cards, warnings };
}

/** A door that the file has no column for keeps its right, and a plain yes keeps the schedule. */
function mergedRights(
  held: DoorRight[],
  given: DoorRight[] | undefined,
  doorColumns?: string[],
): DoorRight[] {
  if (!given) return held;
  const unmentioned = held.filter(({ door }) => doorColumns && !doorColumns.includes(door));
  const renewed = given.map((right) => ({ ...held.find(({ door }) => door === right.door), ...right }));
  return sortedByDoor([...unmentioned, ...renewed]);
}

function doorWarnings(cards: SiteCard[], { added, changed }: CardListDiff, doors: string[]): string[] {
  const opened = new Set<string>();
  for (const card of cards) if (card.enabled) card.doors?.forEach(({ door }) => opened.add(door));
  const shut = doors.filter((door) => !opened.has(door));
  const doorless = [...added, ...changed.map(({ after }) => after)].filter(
    (it) => it.enabled && it.doors?.length === 0,
  );
  const warnings: string[] = [];
  if (shut.length > 0) warnings.push(`no card opens ${counted(shut.length, "door")} (${firstFew(shut)})`);
  if (doorless.length > 0)
    warnings.push(
      `${counted(doorless.length, "card")} (${firstFew(doorless.map(({ uid }) => uid))}) will open no door, but can pay at tills`,
    );
  return warnings;
}

/** A column that the file lacks keeps its old value, so a merge never lifts a limit or a revocation. */
function merged(held: SiteCard | undefined, given: SiteCard): SiteCard {
  if (!held) return given;
  const card = { ...held, ...given, name: given.name || held.name, enabled: held.enabled && given.enabled };
  if (!given.unbound) delete card.unbound;
  if (card.from && card.until && card.until < card.from)
    throw new InputError(`card ${card.uid} would end before it begins; give both of its dates in the file`);
  return card;
}

function warningsAbout({ removed, changed }: CardListDiff, stillRevoked: SiteCard[]): string[] {
  const dropped = removed.filter(({ enabled }) => !enabled);
  const revived = changed
    .filter(({ before, after }) => !before.enabled && after.enabled)
    .map((it) => it.after);
  const named = (cards: SiteCard[]): string =>
    `${counted(cards.length, "revoked card")} (${firstFew(cards.map(({ uid }) => uid))})`;
  const warnings: string[] = [];
  if (dropped.length > 0) {
    warnings.push(
      `this removes ${named(dropped)}, and tills accept a card that is not listed; keep such rows, with enabled "no"`,
    );
  }
  if (revived.length > 0) warnings.push(`this enables ${named(revived)} again`);
  if (stillRevoked.length > 0)
    warnings.push(`a merge leaves ${named(stillRevoked)} revoked; import a whole list to change that`);
  return warnings;
}

export function* changeLines({ added, changed, removed }: CardListDiff): Generator<string> {
  const flat = (card: SiteCard): Fields => ({
    ...card,
    uid: undefined,
    doors: card.doors && doorsText(card.doors),
  });
  for (const card of added) yield `+ ${card.uid} ${fieldsText(flat(card))}`;
  for (const change of changed) {
    const [before, after] = [change.before, change.after].map(flat);
    const fields = Object.keys({ ...before, ...after });
    const differing = fields.filter((field) => before[field] !== after[field]);
    const side = (card: Fields): string =>
      fieldsText(
        Object.fromEntries(
          differing.map((field) => [field, card[field] ?? (field === "doors" ? "(all)" : "")]),
        ),
      );
    yield `~ ${change.after.uid} ${side(before)} -> ${side(after)}`;
  }
  for (const card of removed) yield `- ${card.uid} ${fieldsText(flat(card))}`;
}
