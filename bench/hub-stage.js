import { formatUid } from "#src/mifare/uid";
import { Hub } from "../test/fleet/support.js";
import { uidAt } from "./stocked-flash.js";

const CARDS = 5000;

/** Has a hub run the unit, whose ledger then goes out. `cards` are those that the unit holds already. */
export function connectHub(stage, settings) {
  const hub = new Hub(stage, stage.connectBroker({ ...settings, hub: true }));
  hub.until(() => hub.link.online);
  const cards = Array.from({ length: CARDS }, (_, index) => ({
    uid: formatUid(uidAt(index, CARDS)),
    name: `Member number ${index}`,
    enabled: true,
  }));
  return { hub, cards };
}
