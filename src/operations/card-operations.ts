import { checkInteger } from "../check.js";
import { keepRevocation } from "../core/revocation.js";
import { orElse } from "../core/storage.js";
import { storedMaster } from "../door/master.js";
import { formatUid, parseUid } from "../mifare/uid.js";
import { CARD_FIELDS, type CardJson, NEW_CARD } from "../model/cards.js";
import { StoreError, hasCode } from "../store/index.js";
import type { Arguments } from "./arguments.js";
import { cardFromJson, cardToJson, detailsFromJson, listableUid } from "./card-json.js";
import { notFound } from "./errors.js";
import { type Call, ITEMS_PER_SLICE, MAX_ITEMS, operations } from "./operation.js";

/** Cards looked at in one call. */
export const CARDS_PER_PAGE = 32;

interface CardPage {
  cards: CardJson[];
  next?: string;
  count: number;
}

/** `next` is the `after` of the next page. A search may give an empty page that is not the last. */
function listCards(
  { controller }: Call,
  { after, search = "", limit = CARDS_PER_PAGE }: Arguments,
): CardPage {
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

interface Progress {
  sent: number;
  /** The last UID that was looked at. */
  after: unknown;
  end?: "list" | "limit";
}

/** Apart from the generator, which would hold the cards for as long as its client takes. */
function nextCards(call: Call, search: unknown, max: number, progress: Progress): string {
  const { sent, after } = progress;
  const page = listCards(call, { after, search, limit: ITEMS_PER_SLICE });
  const cards = page.cards.slice(0, max - sent);
  progress.sent += cards.length;
  if (page.next === undefined && cards.length === page.cards.length) progress.end = "list";
  else if (progress.sent === max) progress.end = "limit";
  progress.after = progress.end === "limit" ? cards[cards.length - 1].uid : page.next;
  return (sent > 0 && cards.length > 0 ? "," : "") + JSON.stringify(cards).slice(1, -1);
}

/** Yields the members of a JSON array. Gives how many there were and, if `limit` ended them, the last UID. */
export function* cardsAsText(
  call: Call,
  { after, search, limit = MAX_ITEMS }: Arguments,
): Generator<string, { sent: number; next: unknown }> {
  const max = checkInteger("limit", limit, 1, MAX_ITEMS);
  const progress: Progress = { sent: 0, after };
  while (!progress.end) yield nextCards(call, search, max, progress);
  return { sent: progress.sent, next: progress.after };
}

function* streamCards(call: Call, args: Arguments): Generator<string> {
  // Faults in the arguments must show before the reply begins.
  const { count } = listCards(call, { ...args, limit: 1 });
  checkInteger("limit", args.limit ?? 1, 1, MAX_ITEMS);
  yield `{"count":${count},"cards":[`;
  const { next } = yield* cardsAsText(call, args);
  yield next === undefined ? "]}" : `],"next":"${next}"}`;
}

function getLastCard(call: Call): unknown {
  const tap = call.feed.lastTap;
  return tap && { ...tap, card: getCard(call, tap) ?? null };
}

function getCard({ controller }: Call, { uid }: Arguments): CardJson | undefined {
  const { storage, configuration } = controller.unit;
  const card = storage.cards.find(parseUid(uid));
  return card && cardToJson(card, configuration.schedules);
}

/** Lists the card, or replaces its entry. A revoked card stays so unless `enabled` says otherwise. */
function putCard({ controller, by }: Call, json: Arguments): CardJson {
  const { storage, configuration, recorder } = controller.unit;
  const card = cardFromJson(json, configuration.schedules);
  const { cards } = storage;
  if (json.enabled === undefined) card.enabled = cards.find(card.uid)?.enabled ?? true;
  // Editing a card that the site's list has disabled is no revocation at this unit.
  else if (!card.enabled && orElse(() => cards.listed(card.uid)?.enabled, true) !== false)
    keepRevocation(storage, card.uid);
  cards.put(card);
  if (json.enabled === true) cards.revocations?.remove(card.uid);
  recorder.note({ type: "admin", action: card.enabled ? "card-listed" : "card-revoked", by, uid: card.uid });
  return cardToJson(card, configuration.schedules);
}

/** The card is listed too, as disabled, so that exports and backups carry its revocation. */
function revokeCard({ controller, by }: Call, json: Arguments): CardJson {
  const { storage, configuration, recorder } = controller.unit;
  const uid = listableUid(json.uid);
  const card = { ...NEW_CARD, ...orElse(() => storage.cards.listed(uid), undefined), uid, enabled: false };
  const kept = keepRevocation(storage, uid);
  try {
    storage.cards.put(card);
  } catch (error) {
    if (!kept || !(hasCode(error, "replacing") || hasCode(error, "full"))) throw error;
  }
  recorder.note({ type: "admin", action: "card-revoked", by, uid });
  return cardToJson(card, configuration.schedules);
}

/** A revoked master card stays revoked, as it works without an entry. */
function removeCard({ controller, by }: Call, json: Arguments): void {
  const { storage, recorder } = controller.unit;
  const uid = parseUid(json.uid);
  const { cards } = storage;
  if (!cards.remove(uid) && !cards.revocations?.has(uid)) throw notFound(`${formatUid(uid)} is not listed`);
  if (storedMaster(storage) !== uid) cards.revocations?.remove(uid);
  recorder.note({ type: "admin", action: "card-removed", by, uid });
}

function enrolNext({ controller, by }: Call, json: Arguments): void {
  const { storage, configuration } = controller.unit;
  if (storage.cards.replacing)
    throw new StoreError("replacing", "a card list is being loaded: wait for it to end");
  controller.enrolNext(detailsFromJson(json, configuration.schedules), by);
}

export const CARD_OPERATIONS = operations({
  listCards: {
    method: "GET",
    path: "/api/cards",
    role: "admin",
    query: { after: "string", search: "string", limit: "integer" },
    run: listCards,
    stream: streamCards,
  },
  getCard: {
    method: "GET",
    path: "/api/cards/{uid}",
    role: "admin",
    run: getCard,
    absent: "that card is not listed",
  },
  putCard: { method: "PUT", path: "/api/cards/{uid}", role: "admin", fields: CARD_FIELDS, run: putCard },
  removeCard: { method: "DELETE", path: "/api/cards/{uid}", role: "admin", run: removeCard },
  revokeCard: { method: "POST", path: "/api/cards/{uid}/revoke", role: "admin", run: revokeCard },
  getLastCard: {
    method: "GET",
    path: "/api/last-card",
    role: "admin",
    run: getLastCard,
    absent: "no card has been tapped since the unit started",
  },
  enrolNext: {
    method: "POST",
    path: "/api/enrolment",
    role: "admin",
    fields: CARD_FIELDS.filter((field) => field !== "uid"),
    run: enrolNext,
  },
  cancelEnrol: {
    method: "DELETE",
    path: "/api/enrolment",
    role: "admin",
    run: ({ controller, by }) => controller.enrolNext(undefined, by),
  },
});
