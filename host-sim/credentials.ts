/** What the holder of the site key does with simulated cards. */

import { offlinePartition } from "../offline/flash.js";
import { type SiteKey, sectorKeys } from "../offline/keys.js";
import type { Controller } from "../src/controller.js";
import { rememberedCounter } from "../src/core/card-counters.js";
import { credentialFor } from "../src/core/enrolment.js";
import { firstCounter } from "../src/credential/counter.js";
import { issuePass, issuePurse } from "../src/credential/issue.js";
import { decodePurseState, purseBlock, purseOf } from "../src/credential/purse.js";
import { uidFromBytes } from "../src/mifare/uid.js";
import { Counters } from "../src/store/index.js";
import type { Card } from "./card/card.js";
import type { World } from "./world.js";

const CASCADE_TAG = 0x88;
/** A desk always has a clock. Where the unit has none, the scenario is taken to begin at this time. */
const DESK_EPOCH_SECONDS = Date.UTC(2027, 0, 1) / 1000;

/** As the reader gives it. */
export function uidOf({ uid }: Card): number {
  return uidFromBytes(uid.length === 4 ? uid : Uint8Array.of(CASCADE_TAG, ...uid.subarray(0, 3)));
}

/** Undefined if the card has no purse. */
export function balanceOn(card: Card, siteKey: SiteKey, sector: number): number | undefined {
  const keys = sectorKeys(siteKey, "purse", sector).forCard(uidOf(card));
  const [even, odd] = ([0, 1] as const).map((slot) => {
    const block = card.block(purseBlock(keys, slot));
    return block.length > 0 ? decodePurseState(keys, slot, block) : undefined;
  });
  return purseOf(even, odd)?.current.balance;
}

/** Gives the card what this unit needs it to carry, at a reader of its own. */
export function issueAtDesk(world: World, { unit }: Controller, card: Card): void {
  const { settings, clock } = unit;
  const kind = credentialFor(settings);
  if (!kind) return;
  const sector = kind === "door" ? settings.doorSector : settings.purseSector;
  const uid = uidOf(card);
  const keys = sectorKeys(world.siteKey, kind, sector).forCard(uid);
  const counters = new Counters(offlinePartition(world.esp32.hardware.flash.counters));
  const min = firstCounter(
    clock.unixSeconds ?? DESK_EPOCH_SECONDS + Math.floor(world.nowMs / 1000),
    rememberedCounter({ counters }, kind, uid),
  );
  const result = world.desk.workOn(card, (session) =>
    (kind === "door" ? issuePass : issuePurse)(session, keys, min),
  );
  if (result === "foreign")
    throw new Error(
      `sector ${sector} of this card is not in its factory state: set ${kind}Sector to a free one`,
    );
  if (result === "damaged") throw new Error("this card's purse is damaged: wipe it first");
}
