import type { Controller } from "../controller.js";
import type { ListReplacement } from "./list-replacement.js";

/** A caller's arguments: plain JSON, and not yet checked. */
export type Arguments = Readonly<Record<string, unknown>>;

export interface Call {
  controller: Controller;
  list: ListReplacement;
  /** Who asks, for the ledger. */
  by: string;
}

/**
 * Runs between two exchanges, and must be brief. It throws a RangeError for bad arguments and a Refusal or
 * StoreError for what cannot be done. After a `busy` it runs again from the top, so it must bear that.
 */
export type Operation = (call: Call, args: Arguments) => unknown;
