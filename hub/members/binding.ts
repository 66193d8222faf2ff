import { messageOf } from "../../src/check.js";
import { accessService } from "../groups/access.js";
import type { Service } from "../hub.js";
import { isFromFile } from "../records/held-ledger.js";
import { recordsService } from "../records/records.js";
import { bindCard, findCard } from "./cards.js";

/** Follows a door that has matched a shortened UID to its card, or the hub would send it the others again. */
export const bindingService: Service<void> = {
  start(hub) {
    hub.service(recordsService).onStored((held) => {
      for (const { record } of held) {
        if (isFromFile(record)) continue;
        const uid = record.type === "admin" && record.action === "card-bound" ? record.uid : undefined;
        if (uid === undefined || !findCard(hub, uid)?.unbound) continue;
        try {
          hub.service(accessService).change(() => bindCard(hub, uid), { urgent: true });
        } catch (error) {
          // The door reports it again at the card's next tap.
          hub.log(messageOf(error));
        }
      }
    });
  },
};
