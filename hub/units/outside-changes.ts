/** Learns from the units' records what others have changed there. */

import { formatUid } from "../../src/mifare/uid.js";
import type { Hub } from "../hub.js";
import { isFromFile } from "../records/held-ledger.js";
import { recordsService } from "../records/records.js";
import type { Bars } from "./bars.js";
import type { CardFeed } from "./card-feed.js";
import type { Contact } from "./contact.js";
import { TOKEN_NAME } from "./old-board.js";
import type { Chore } from "./upkeep.js";

/** What the hub must look at again after somebody else has done this at a unit. */
const CHORES_AFTER: Readonly<Record<string, Chore[]>> = {
  settings: ["settings", "health"],
  schedule: ["calendar"],
  holidays: ["calendar"],
  products: ["products"],
  clock: ["clock"],
  restored: ["calendar", "settings", "products", "health"],
};
const PUT_BACK: Readonly<Record<string, string>> = {
  "list-replaced": "Its card list was replaced from elsewhere. The hub puts its own back.",
  restored: "It was restored from a backup. The hub puts its own cards and hours back.",
  schedule: "Opening hours were changed at the unit. The hub puts its own back.",
  products: "Products were changed at the till. The hub puts its own back.",
};

export function watchOutsideChanges(
  hub: Hub,
  bars: Bars,
  feed: CardFeed,
  contactOf: (unitId: number) => Contact | undefined,
): void {
  const startedAt = hub.now();
  hub.service(recordsService).onRecord(({ unitId, at, record }) => {
    if (record.type !== "admin" || record.by.startsWith("hub") || record.by === `token ${TOKEN_NAME}`) return;
    const contact = contactOf(unitId);
    const { action, by, uid } = record;
    if (!contact?.state || isFromFile(record)) return;
    contact.upkeep.redo(...(Object.hasOwn(CHORES_AFTER, action) ? CHORES_AFTER[action] : []));
    if (contact.signs && at >= startedAt && Object.hasOwn(PUT_BACK, action)) contact.note(PUT_BACK[action]);
    // A new list would undo a revocation at a unit of the first releases, so the hub keeps it in that list.
    if (contact.state.hub !== undefined || uid === undefined || by === "mqtt") return;
    if (action === "card-revoked") bars.keep(unitId, [formatUid(uid)]);
    else if (action !== "card-listed" || !bars.lift(unitId, formatUid(uid))) return;
    feed.changed([formatUid(uid)]);
  });
}
