import type { Fields } from "../core/events.js";
import { UpdateRefusal } from "../update/refusal.js";
import { checkUpdateKey, readUpdateKey, writeUpdateKey } from "../update/update-key.js";
import type { Arguments } from "./arguments.js";
import { receiveFirmware } from "./firmware-upload.js";
import { type Call, operations } from "./operation.js";

function getFirmware({ controller: { unit }, updater }: Call): Fields {
  const { build, slots } = unit.board;
  return {
    ...build,
    overNetwork: slots !== undefined,
    key: readUpdateKey(unit.storage) ?? null,
    state: updater.state,
    receivedBytes: updater.receivedBytes,
    outcome: updater.outcome ?? null,
  };
}

/** If a password alone could replace the key, a signature would prove no more than the password does. */
function setUpdateKey({ controller: { unit }, network, by }: Call, args: Arguments): void {
  const key = checkUpdateKey(args.key);
  const held = readUpdateKey(unit.storage);
  if (key === held) return;
  if (held && !network?.setup.open)
    throw new UpdateRefusal(
      "key-held",
      "the unit holds another site's update key: to replace it, press its setup button three times first",
    );
  writeUpdateKey(unit.storage, key);
  unit.recorder.note({ type: "admin", action: "keys", by, detail: "update key" });
}

export const UPDATE_OPERATIONS = operations({
  getFirmware: { method: "GET", path: "/api/firmware", role: "admin", run: getFirmware },
  updateFirmware: { method: "PUT", path: "/api/firmware", role: "admin", receive: receiveFirmware },
  setUpdateKey: {
    method: "PUT",
    path: "/api/firmware/key",
    role: "admin",
    fields: ["key"],
    run: setUpdateKey,
  },
});
