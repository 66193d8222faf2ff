/** Tells whoever sends a list which cards a unit bars in spite of it. */

import type { ListedCard } from "../lists/index.js";
import { counted, firstFew } from "../wording.js";

const MAX_NAMED = 64;

/** `unnamed` counts the revocations that the unit has beyond `revoked`. Empty if the list disables them all too. */
export function revocationWarnings(
  unit: string,
  revoked: readonly string[],
  cards: readonly Pick<ListedCard, "uid" | "enabled">[],
  unnamed = 0,
): string[] {
  const disabled = new Set(cards.filter(({ enabled }) => !enabled).map(({ uid }) => uid));
  const uids = revoked.filter((uid) => !disabled.has(uid)).sort();
  const warnings: string[] = [];
  if (uids.length > 0)
    warnings.push(
      `${unit} still bars ${counted(uids.length, "card")} revoked there (${firstFew(uids, MAX_NAMED)}); ` +
        `set "enabled" to "no" in the list, or allow the card again on the unit's page`,
    );
  if (unnamed > 0) warnings.push(`${unit} has ${counted(unnamed, "more revocation")}, which its page shows`);
  return warnings;
}
