/** What passes between the bench server and its page. */

import type { Fields } from "../../../src/core/events.js";

export interface BenchCard {
  name: string;
  uid: string;
  onReader: boolean;
  listing: "listed" | "revoked" | "unlisted";
  /** Only at a till, and if the card has a purse. */
  balance?: number;
}

export interface BenchState {
  mode: "door" | "till";
  trust: "secure" | "uid";
  tillId: number;
  booted: boolean;
  relay: boolean;
  led: boolean;
  doorOpen: boolean;
  fire: boolean;
  lockdown: boolean;
  plugged: boolean;
  noise: number;
  snatching: boolean;
  alarms: string[];
  payment?: Fields;
}

/** An event of the world, or `polls` with the `count` of exchanges that it stands for. */
export interface Entry extends Fields {
  ms: number;
  event: string;
}

export interface AdminPage {
  url: string;
  password?: string;
}

/** Holds only what has changed. The first of a connection is a `snapshot`, and holds everything. */
export interface Update {
  snapshot?: true;
  admin?: AdminPage;
  state?: BenchState;
  cards?: BenchCard[];
  /** The latest records, newest first. */
  ledger?: Fields[];
  entries?: Entry[];
}

export interface BenchRequest {
  /** Lines of a scenario. */
  steps: string;
  /** Whether to pull the card away in the middle of its next payment. */
  snatch?: boolean;
}
