/** Whether a reply about the card list is one that a unit could give. A stolen unit signs whatever it likes. */

import type { ChangedCards, Fingerprints } from "../../src/net/mqtt/hub-operations.js";

const FINGERPRINTS = /^([\dA-F]{8}[01][\da-f]{6}){0,32}$/;
const FINGERPRINT_LENGTH = 15;

/** Each batch must get further, and name no other card. */
export function fitsBatch(result: ChangedCards | undefined, uids: readonly string[]): boolean {
  const { count = -1, refused } = result ?? {};
  const isCounted = Number.isInteger(count) && count >= Math.min(1, uids.length) && count <= uids.length;
  return isCounted && Array.isArray(refused) && refused.every((uid) => uids.includes(uid));
}

/** The UIDs ascend, so that no page comes twice. */
export function followsOn(page: Fingerprints | undefined, after = ""): boolean {
  if (typeof page?.cards !== "string" || !FINGERPRINTS.test(page.cards)) return false;
  for (let [at, last] = [0, after]; at < page.cards.length; at += FINGERPRINT_LENGTH) {
    const uid = page.cards.slice(at, at + 8);
    if (uid <= last) return false;
    last = uid;
  }
  return true;
}
