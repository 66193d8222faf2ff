// The people of a site and their cards.
import { Card } from "#sim/card/card";
import { uidOf } from "#sim/credentials";
import { sectorKeys } from "#offline/keys";
import { issuePass, issuePurse } from "#src/credential/issue";
import { formatUid } from "#src/mifare/uid";

export const PURSE_BLOCKS = [9, 10];
/** More members than a till keeps unsettled payments. */
const MEMBERS = 28;
const CHEATS = 4;
/** They top up once, and then lose their cards. */
const GUESTS = 12;
const FIRST_COUNTER = 31_536_000;

/**
 * `role` is honest, cheat, copy, forger, stranger or newcomer. The first three carry a pass and a purse, but an
 * honest card that came as a newcomer has only what its unit issued.
 */
function holderOf(role, card) {
  return { role, card, uid: formatUid(uidOf(card)) };
}

export function gatherHolders({ random, siteKey }, desk) {
  let serial = 0;
  const blank = () => Card.factory(Uint8Array.of(0x10 + serial++, ...random.bytes(3)));
  const members = Array.from({ length: MEMBERS }, (_, i) =>
    holderOf(i < CHEATS ? "cheat" : "honest", blank()),
  );
  const guests = Array.from({ length: GUESTS }, () => holderOf("honest", blank()));
  const masters = [holderOf("honest", blank()), holderOf("honest", blank())];
  for (const { card } of [...members, ...guests, ...masters]) {
    const keys = (kind, sector) => sectorKeys(siteKey, kind, sector).forCard(uidOf(card));
    desk.workOn(card, function* (session) {
      yield* issuePass(session, keys("door", 1), FIRST_COUNTER);
      yield* issuePurse(session, keys("purse", 2), FIRST_COUNTER);
    });
  }
  const outsiders = [
    holderOf("stranger", blank()),
    holderOf("stranger", Card.factory(random.bytes(7))),
    blankLike(members.at(-1), "forger"),
  ];
  return { members, guests, masters, outsiders };
}

/** A blank card, whose UID is above every member's. */
export function newcomer(random) {
  return holderOf("newcomer", Card.factory(Uint8Array.of(0x60, ...random.bytes(3))));
}

/** A blank card with this holder's UID. */
export function blankLike({ card }, role) {
  return holderOf(role, Card.factory(card.uid));
}

export function copyOf({ card }) {
  return holderOf("copy", card.copy());
}

/** A cheat saves the purse, and some time later puts back both of its blocks or one. */
export function tamper(cheat, { random, tally }) {
  if (!cheat.saved) return void (cheat.saved = cheat.card.copy());
  const blocks = random.chance(0.7) ? PURSE_BLOCKS : [random.pick(PURSE_BLOCKS)];
  for (const block of blocks) cheat.card.program(block, cheat.saved.block(block));
  cheat.saved = undefined;
  tally.add("faults", "card: purse restored");
}
