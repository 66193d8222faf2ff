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

/** `role` is honest, cheat, copy, forger or stranger. The first three carry a pass and a purse. */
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
  for (const { card } of [...members, ...guests]) {
    const keys = (kind, sector) => sectorKeys(siteKey, kind, sector).forCard(uidOf(card));
    desk.workOn(card, function* (session) {
      yield* issuePass(session, keys("door", 1), FIRST_COUNTER);
      yield* issuePurse(session, keys("purse", 2), FIRST_COUNTER);
    });
  }
  const outsiders = [
    holderOf("stranger", blank()),
    holderOf("stranger", Card.factory(random.bytes(7))),
    holderOf("forger", Card.factory(members.at(-1).card.uid)),
  ];
  return { members, guests, outsiders };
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
