import { checkInteger } from "../check.js";
import { Refusal } from "../core/application.js";
import { NEW_CARD } from "../core/enrolment.js";
import { orElse } from "../core/storage.js";
import { formatUid, parseUid } from "../mifare/uid.js";
import { type CardJson, cardToJson, detailsFromJson, listableUid } from "./card-json.js";
import type { Arguments, Call, Operation } from "./operation.js";

/** Cards looked at in one call. */
export const CARDS_PER_PAGE = 32;

/** `next` is the `after` of the next page. A search may give an empty page that is not the last. */
function listCards({ controller }: Call, { after, search = "", limit = CARDS_PER_PAGE }: Arguments): unknown {
  const { storage, configuration } = controller.unit;
  if (typeof search !== "string" || search.length > 96)
    throw new RangeError("search is text of at most 96 characters");
  const wanted = search.toLowerCase();
  let left = checkInteger("limit", limit, 1, CARDS_PER_PAGE);
  const cards: CardJson[] = [];
  for (const card of storage.cards.list(after === undefined ? undefined : parseUid(after))) {
    const uid = formatUid(card.uid);
    if (uid.toLowerCase().includes(wanted) || card.name.toLowerCase().includes(wanted)) {
      cards.push(cardToJson(card, configuration.schedules));
    }
    if (--left === 0) return { cards, next: uid, count: storage.cards.count };
  }
  return { cards, count: storage.cards.count };
}

function getCard({ controller }: Call, { uid }: Arguments): CardJson | undefined {
  const { storage, configuration } = controller.unit;
  const card = storage.cards.find(parseUid(uid));
  return card && cardToJson(card, configuration.schedules);
}

/** Lists the card, or replaces its entry. */
function putCard({ controller, by }: Call, json: Arguments): CardJson {
  const { storage, configuration, journal } = controller.unit;
  const card = { ...NEW_CARD, ...detailsFromJson(json, configuration.schedules), uid: listableUid(json.uid) };
  storage.cards.put(card);
  journal.note({ type: "admin", action: card.enabled ? "card-listed" : "card-revoked", by, uid: card.uid });
  return cardToJson(card, configuration.schedules);
}

/** A till takes cards that it has never listed, so revoking one lists it. */
function revokeCard({ controller, by }: Call, json: Arguments): CardJson {
  const { storage, configuration, journal } = controller.unit;
  const uid = listableUid(json.uid);
  const card = { ...NEW_CARD, ...orElse(() => storage.cards.find(uid), undefined), uid, enabled: false };
  storage.cards.put(card);
  journal.note({ type: "admin", action: "card-revoked", by, uid });
  return cardToJson(card, configuration.schedules);
}

function removeCard({ controller, by }: Call, json: Arguments): void {
  const { storage, journal } = controller.unit;
  const uid = parseUid(json.uid);
  if (!storage.cards.remove(uid)) throw new Refusal(`${formatUid(uid)} is not listed`);
  journal.note({ type: "admin", action: "card-removed", by, uid });
}

export const CARD_OPERATIONS = Object.freeze({
  listCards,
  getCard,
  putCard,
  revokeCard,
  removeCard,
  enrolNext: ({ controller, by }, json) =>
    controller.enrolNext(detailsFromJson(json, controller.unit.configuration.schedules), by),
  cancelEnrol: ({ controller, by }) => controller.enrolNext(undefined, by),
} satisfies Record<string, Operation>);
