/** What an import would do to a list. */

import { InputError } from "../errors.js";
import { sortedByUid } from "../lists/card.js";
import { type CardListDiff, type ListedCard, MAX_LIST_CARDS, diffCardLists } from "../lists/index.js";
import { counted, fieldsText } from "../wording.js";
import type { StoredList } from "./list-target.js";

const MAX_NAMED = 5;

export interface ListChange extends CardListDiff {
  cards: ListedCard[];
  warnings: string[];
}

export function planListChange(
  held: StoredList,
  given: ListedCard[],
  { merge, allowEmpty }: { merge?: boolean; allowEmpty?: boolean },
): ListChange {
  if (merge && held.damaged)
    throw new InputError("the present list is damaged, so a merge would lose cards; import a whole list");
  const byUid = new Map((merge ? held.cards : []).map((card) => [card.uid, card]));
  const stillRevoked = given.filter(({ uid, enabled }) => enabled && byUid.get(uid)?.enabled === false);
  for (const card of given) byUid.set(card.uid, merged(byUid.get(card.uid), card));
  const cards = sortedByUid(byUid.values());
  if (cards.length === 0 && (held.cards.length > 0 || held.damaged) && !allowEmpty)
    throw new InputError("the file gives no cards, so the list would be emptied", "allow-empty");
  if (cards.length > MAX_LIST_CARDS)
    throw new InputError(`${cards.length} cards are over the limit of ${MAX_LIST_CARDS}; remove some`);
  const stranded = cards.find(({ schedule }) => schedule && !held.schedules.includes(schedule));
  if (stranded) {
    throw new InputError(
      `card ${stranded.uid} has the schedule "${stranded.schedule}", which is gone; give it another in the file`,
    );
  }
  const diff = diffCardLists(held.cards, cards);
  return { ...diff, cards, warnings: warningsAbout(diff, stillRevoked) };
}

/** A column that the file lacks keeps its old value, so a merge never lifts a limit or a revocation. */
function merged(held: ListedCard | undefined, given: ListedCard): ListedCard {
  if (!held) return given;
  const card = { ...held, ...given, name: given.name || held.name, enabled: held.enabled && given.enabled };
  if (!given.unbound) delete card.unbound;
  if (card.from && card.until && card.until < card.from)
    throw new InputError(`card ${card.uid} would end before it begins; give both of its dates in the file`);
  return card;
}

function warningsAbout({ removed, changed }: CardListDiff, stillRevoked: ListedCard[]): string[] {
  const dropped = removed.filter(({ enabled }) => !enabled);
  const revived = changed
    .filter(({ before, after }) => !before.enabled && after.enabled)
    .map((it) => it.after);
  const named = (cards: ListedCard[]): string => {
    const uids = cards.slice(0, MAX_NAMED).map(({ uid }) => uid);
    return `${counted(cards.length, "revoked card")} (${uids.join(", ")}${cards.length > MAX_NAMED ? ", …" : ""})`;
  };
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
  for (const { uid, ...details } of added) yield `+ ${uid} ${fieldsText(details)}`;
  for (const { before, after } of changed) {
    const fields = Object.keys({ ...before, ...after }) as (keyof ListedCard)[];
    const differing = fields.filter((field) => before[field] !== after[field]);
    const side = (card: ListedCard): string =>
      fieldsText(Object.fromEntries(differing.map((field) => [field, card[field] ?? ""])));
    yield `~ ${after.uid} ${side(before)} -> ${side(after)}`;
  }
  for (const { uid, ...details } of removed) yield `- ${uid} ${fieldsText(details)}`;
}
