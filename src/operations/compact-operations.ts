/** The long downloads in the compact form, which costs the unit next to nothing for each card or record. */

import { int32Bytes } from "../bytes.js";
import { checkInteger } from "../check.js";
import { FRAMES, frame } from "../store/compact-form.js";
import { encodeUtf8 } from "../utf8.js";
import type { Arguments } from "./arguments.js";
import { type Call, operations } from "./operation.js";

/** With no `end` frame, the receiver must ask for the JSON. */
function* compactCards({ controller }: Call): Generator<Uint8Array> {
  const { storage, configuration } = controller.unit;
  const { cards } = storage;
  if (!(yield* cards.frames())) return;
  for (const uid of cards.revocations?.uids() ?? []) yield frame(FRAMES.revoked, int32Bytes(uid));
  // Damage there bars cards that cannot be named.
  if (cards.revocations && storage.counters.damage > 0) return;
  for (const { id, name } of configuration.schedules.all)
    yield frame(FRAMES.schedule, [id], encodeUtf8(name));
  yield frame(FRAMES.end, int32Bytes(cards.count));
}

function compactLedger({ controller }: Call, { from = 0 }: Arguments): Generator<Uint8Array> {
  return controller.unit.storage.ledger.frames(checkInteger("from", from, 0, Number.MAX_SAFE_INTEGER));
}

export const COMPACT_OPERATIONS = operations({
  getCompactCards: { method: "GET", path: "/api/compact/cards", role: "admin", streamBytes: compactCards },
  getCompactLedger: {
    method: "GET",
    path: "/api/compact/ledger",
    role: "admin",
    query: { from: "integer" },
    streamBytes: compactLedger,
  },
});
