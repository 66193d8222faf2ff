/** Flash maintenance where there is no firmware loop to run it between taps. */

import type { Storage } from "../src/core/storage.js";
import { hasCode } from "../src/store/index.js";

/** Runs `change`. While a store is too busy for it, runs maintenance and tries again. */
export function withMaintenance<T>(storage: Storage, change: () => T): T {
  for (;;) {
    try {
      return change();
    } catch (error) {
      if (!hasCode(error, "busy") || !storage.needsMaintenance || storage.failing) throw error;
      storage.maintain();
    }
  }
}

/** Does the erasing now that the unit would otherwise do between its first taps. */
export function finishMaintenance(storage: Storage): void {
  while (storage.needsMaintenance && !storage.failing) storage.maintain();
}
