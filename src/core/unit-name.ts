/** What people call this unit. It is no setting, so it takes no RAM, and another unit's backup cannot bring it. */

import { checkUnitName } from "../model/unit-name.js";
import { type Storage, orElse } from "./storage.js";

const DOCUMENT = "name";

/** Empty if there is none, or it is damaged. */
export function readUnitName(storage: Storage): string {
  return orElse(() => storage.settings.read(DOCUMENT) as string | undefined, undefined) ?? "";
}

export function writeUnitName(storage: Storage, name: unknown): void {
  storage.settings.write(DOCUMENT, checkUnitName(name));
}
