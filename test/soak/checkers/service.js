// Once the faults stop, an honest card is served.
import { purseOn } from "../../support/card-format.js";
import { changeEntry, exportLedger, setLockdown } from "../office.js";
import { tap } from "../tapping.js";

const RECOVERY_MS = 5000;

export function* checkService(unit, holder, siteKey) {
  const { mode, price } = unit.settings;
  unit.faults.stop();
  unit.setInput("fire", false);
  yield* unit.pause(RECOVERY_MS);
  unit.emit("calm");
  yield* changeEntry(unit, holder, { uid: holder.uid, name: "", enabled: true });
  if (mode === "door") {
    yield* setLockdown(unit, false);
    // A machine's own card would only stop it.
    if (unit.settings.relayMode) yield* unit.call("lock");
  } else {
    yield* exportLedger(unit);
    yield* unit.call("cancel");
    if (unit.isOwedPulse(holder.uid)) {
      yield* tap(unit, [holder], "steady");
      yield* unit.pause(RECOVERY_MS);
    }
    if (!(purseOn(holder.card, siteKey).balance >= price)) yield* unit.call("topup", { amount: 500 });
  }
  const { admittedMs, paid } = yield* tap(unit, [holder], "steady");
  if (admittedMs === undefined && !paid) unit.fail("service", `${holder.uid} is not served after the faults`);
  unit.tally.add("traffic", "service checked");
}
