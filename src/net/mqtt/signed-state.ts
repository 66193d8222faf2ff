/** The state as a hub takes it: signed, and numbered so that an older one cannot pass for the present one. */

import { orElse } from "../../core/storage.js";
import type { Unit } from "../../core/unit.js";
import { encodeUtf8 } from "../../utf8.js";
import { listVersionOf } from "./hub-operations.js";
import type { HubRequests } from "./hub-requests.js";
import type { Link } from "./link.js";
import { Signer } from "./signer.js";
import type { UnitState } from "./state-reporter.js";

export interface SignedState {
  /** As in a reply. */
  connection: string;
  number: number;
  listVersion: string;
  /** Rises whenever a card is revoked at the unit, or that ends. */
  revocations: number;
  state: UnitState;
}

export class SignedStateReporter {
  readonly #unit: Unit;
  readonly #link: Link;
  readonly #requests: HubRequests;
  readonly #bootId: string;
  #state = "";
  #revocations = 0;

  constructor(unit: Unit, link: Link, requests: HubRequests, bootId: string) {
    this.#unit = unit;
    this.#link = link;
    this.#requests = requests;
    this.#bootId = bootId;
  }

  /** `state` is the JSON on the unsigned topic. Gives whether it sent anything. */
  send(state: string): boolean {
    const requests = this.#requests;
    const { board, configuration, storage } = this.#unit;
    if (!configuration.keys?.own || !(requests.stateIsWanted || requests.states > 0)) return false;
    const revocations = orElse(() => storage.cards.revocations?.revision, 0) ?? 0;
    const version = listVersionOf(this.#unit, this.#bootId);
    // The hub's own changes are no news to it.
    const listIsKnown = requests.busy || version === requests.toldVersion;
    if (!requests.stateIsWanted && listIsKnown && state === this.#state && revocations === this.#revocations)
      return false;
    this.#state = state;
    this.#revocations = revocations;
    requests.toldVersion = version;
    requests.stateIsWanted = false;
    const versions = `"listVersion":"${version}","revocations":${revocations}`;
    const json = `{"connection":"${requests.connection}","number":${++requests.states},${versions},"state":${state}}`;
    const signed = new Signer(board.cipher, configuration.keys, "state").signBytes(encodeUtf8(json));
    this.#link.publish(this.#link.topic("signed-state"), signed, "once");
    return true;
  }
}
