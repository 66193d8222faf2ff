/** Cards and who holds them. Change them inside `Access.change`. */

import { originalsOf, shortForm } from "../../src/mifare/short-uid.js";
import { formatUid, whyUnsupported } from "../../src/mifare/uid.js";
import { accessService } from "../groups/access.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import type { CardState } from "./card-state.js";

export interface HeldCard {
  uid: number;
  memberId: number | null;
  state: CardState;
  unbound: number;
}

const CARDS = "SELECT uid, member_id AS memberId, state, unbound FROM cards";

export function findCard({ db }: Hub, uid: number): HeldCard | undefined {
  return db.get(`${CARDS} WHERE uid = ?`, uid);
}

export function allCards({ db }: Hub): HeldCard[] {
  return db.all(CARDS);
}

/** With null, the cards that nobody holds. */
export function cardsOf({ db }: Hub, memberId: number | null): HeldCard[] {
  return db.all(`${CARDS} WHERE member_id IS ? ORDER BY state <> 'active', uid`, memberId);
}

/** Takes the card from whoever had it. What they did with it stays theirs. */
export function giveCard(
  hub: Hub,
  memberId: number,
  uid: number,
  { state = "active", unbound = false }: { state?: CardState; unbound?: boolean } = {},
): void {
  const { db } = hub;
  const old = touch(hub, uid);
  hub.service(accessService).touchMember(memberId);
  db.run(
    old
      ? "UPDATE cards SET member_id = ?2, state = ?3, unbound = ?4 WHERE uid = ?1"
      : "INSERT INTO cards (uid, member_id, state, unbound) VALUES (?, ?, ?, ?)",
    uid,
    memberId,
    state,
    unbound,
  );
  if (old?.memberId === memberId) return;
  // A tap within this very second is the earlier holder's.
  const since = old ? hub.now() + 1 : 0;
  if (old) db.run("UPDATE holdings SET until = ? WHERE uid = ? AND until IS NULL", since, uid);
  db.run("INSERT INTO holdings (uid, member_id, since) VALUES (?, ?, ?)", uid, memberId, since);
}

/** The card need not be known: a till takes cards that nobody has listed. */
export function barCard(hub: Hub, uid: number, state: Exclude<CardState, "active">): void {
  const old = touch(hub, uid);
  if (old) hub.db.run("UPDATE cards SET state = ? WHERE uid = ?", state, uid);
  else hub.db.run("INSERT INTO cards (uid, state) VALUES (?, ?)", uid, state);
}

/** Until a door has seen it, a card with a shortened UID may be any of that UID's originals. */
export function revokeCard(hub: Hub, uid: number, state: "lost" | "revoked"): void {
  const card = findCard(hub, uid);
  barCard(hub, uid, state);
  if (!card?.unbound) return;
  for (const original of originalsOf(shortForm(uid))) {
    const other = findCard(hub, original);
    if (other?.unbound && other.memberId === card.memberId) barCard(hub, original, state);
  }
}

/** A door has seen which of a shortened UID's originals is the real card, and has dropped the others. */
export function bindCard(hub: Hub, uid: number): void {
  for (const original of originalsOf(shortForm(uid))) {
    if (original === uid || !findCard(hub, original)?.unbound) continue;
    touch(hub, original);
    hub.db.run("DELETE FROM holdings WHERE uid = ?", original);
    hub.db.run("DELETE FROM cards WHERE uid = ?", original);
  }
  touch(hub, uid);
  hub.db.run("UPDATE cards SET unbound = 0 WHERE uid = ?", uid);
}

function touch(hub: Hub, uid: number): HeldCard | undefined {
  const why = whyUnsupported(uid);
  if (why) throw new Refusal(400, `The card ${formatUid(uid)} cannot be used: ${why}.`, "uid");
  const access = hub.service(accessService);
  const card = findCard(hub, uid);
  if (card?.memberId) access.touchMember(card.memberId);
  access.touchCard(uid);
  return card;
}
