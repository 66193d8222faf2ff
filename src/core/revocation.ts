import { StoreError } from "../store/index.js";
import type { Storage } from "./storage.js";

/**
 * Makes a card's revocation outlast the list. Gives false if the counter table is full or faulty, which must not
 * keep the list from disabling the card. Throws `busy` if a later try would succeed.
 */
export function keepRevocation(storage: Storage, uid: number): boolean {
  try {
    storage.counters.revocations.add(uid);
    return true;
  } catch (error) {
    if (!(error instanceof StoreError) || (error.code === "busy" && !storage.failing)) throw error;
    storage.noteFailure(error);
    return false;
  }
}
