/** The cards that were revoked at this unit, which no list or backup lets in again. */

import { readRevocations } from "../../desk/client/revocation-pages.js";
import { notify } from "../shared/actions.js";
import { call, get, isRefusal } from "./api.js";
import { fetchCard } from "./card-lookup.js";
import { confirmed } from "./forms.js";
import type { Card } from "./types.js";
import type { Unit } from "./unit.js";

/** Empty if their store is damaged. A banner reports that, and the list must still be shown. */
export function revokedHere(): Promise<Set<string>> {
  return readRevocations((after) => get("revocations", { after })).then(
    (uids) => new Set(uids),
    (error) => (isRefusal(error, "damaged") ? new Set() : Promise.reject(error)),
  );
}

export async function allowAgain(unit: Unit, { uid, name }: Card): Promise<void> {
  const card = await fetchCard(uid);
  const atDoor = card ? "can open this door again" : "can open this door once the card is on the list";
  const effect = unit.status.mode === "till" ? "can pay here again" : atDoor;
  const consequence = `Whoever holds the card ${uid}${name ? ` (${name})` : ""} ${effect}. Do this only if it is in the right hands.`;
  if (!(await confirmed("Allow this card again?", consequence, "Allow"))) return;
  if (card) await call("PUT", `cards/${uid}`, { ...card, enabled: true });
  else await call("DELETE", `revocations/${uid}`);
  notify("Card allowed again");
}
