/** The hub's side of the protocol with its units. Nothing here opens a socket. */

import { UNIT_LISTENS } from "../../src/net/mqtt/topics.js";

export { UNIT_WRITES } from "../../src/net/mqtt/topics.js";
export type { CardsStatus } from "./card-sync.js";
export { RequestError } from "./channel.js";
export { type SignedRecord, UnitLink, type UnitLinkOptions } from "./unit-link.js";

/** The topics under its own name that a broker must let a unit read. */
export const UNIT_READS: readonly string[] = [...UNIT_LISTENS, "list/#"];
