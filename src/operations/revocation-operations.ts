/** The cards that this unit bars, whatever its list says. */

import type { Fields } from "../core/events.js";
import { formatUid, parseUid } from "../mifare/uid.js";
import type { Arguments } from "./arguments.js";
import { CARDS_PER_PAGE } from "./card-operations.js";
import { notFound } from "./errors.js";
import { type Call, operations } from "./operation.js";

/** `next` is the `after` of the next page. */
function listRevocations({ controller }: Call, { after }: Arguments): Fields {
  const { revocations } = controller.unit.storage.counters;
  const { count, capacity } = revocations;
  const uids: string[] = [];
  for (const uid of revocations.uids(after === undefined ? undefined : parseUid(after))) {
    if (uids.length === CARDS_PER_PAGE) return { count, capacity, uids, next: uids.at(-1) };
    uids.push(formatUid(uid));
  }
  return { count, capacity, uids };
}

/** Leaves the card to the list, which may still have it disabled. */
function endRevocation({ controller, by }: Call, json: Arguments): void {
  const { storage, recorder } = controller.unit;
  const uid = parseUid(json.uid);
  if (!storage.counters.revocations.remove(uid))
    throw notFound(`${formatUid(uid)} was not revoked at this unit`);
  recorder.note({ type: "admin", action: "revocation-ended", by, uid });
}

export const REVOCATION_OPERATIONS = operations({
  listRevocations: {
    method: "GET",
    path: "/api/revocations",
    role: "admin",
    query: { after: "string" },
    run: listRevocations,
  },
  endRevocation: { method: "DELETE", path: "/api/revocations/{uid}", role: "admin", run: endRevocation },
});
