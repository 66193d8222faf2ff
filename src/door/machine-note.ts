/**
 * A second copy of a machine's `relayMode`, in another partition. Without it, a unit that has lost its settings
 * would take the machine for a lock, and start it for the exit button or the fire input.
 */

import type { Settings } from "../core/settings.js";
import { type Storage, orElse } from "../core/storage.js";
import { StoreError } from "../store/index.js";

type RelayMode = Settings["relayMode"];

const DOCUMENT = "machine";

/** With no readable note it is a lock, since a way out must work with damaged flash. */
export function notedRelayMode(storage: Storage): RelayMode {
  const noted = orElse(() => storage.state.read(DOCUMENT), undefined);
  return noted === undefined ? "pulse" : noted === "present" ? noted : "toggle";
}

/** Gives false if the store is busy, and it must be tried again. */
export function noteRelayMode(storage: Storage, relayMode: RelayMode): boolean {
  if (relayMode === notedRelayMode(storage)) return true;
  try {
    if (relayMode === "pulse") storage.state.remove(DOCUMENT);
    else storage.state.write(DOCUMENT, relayMode);
  } catch (error) {
    if (!(error instanceof StoreError)) throw error;
    if (error.code === "busy") return false;
    storage.noteFailure(error);
  }
  return true;
}
