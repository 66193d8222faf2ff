/** The messages that a unit sends and receives on one connection, from the broker's CONNACK on. */

import { PACKET } from "../../board/mqtt.js";
import type { WicketEvent } from "../../core/events.js";
import type { Dispatcher } from "../../operations/dispatcher.js";
import { Commands } from "./commands.js";
import { MAX_REQUEST_BYTES, parseFlatJson } from "./flat-json.js";
import { HubRequests } from "./hub-requests.js";
import { LedgerPublisher } from "./ledger-publisher.js";
import type { Link, Message, Received } from "./link.js";
import { RevokedReporter } from "./revoked-reporter.js";
import { SignedStateReporter } from "./signed-state.js";
import { Signer } from "./signer.js";
import { StateReporter, type StateSources } from "./state-reporter.js";
import { Taps } from "./taps.js";
import { Tickets } from "./tickets.js";
import { UNIT_LISTENS } from "./topics.js";

const ACKNOWLEDGEMENT_FIELDS: readonly string[] = Object.freeze(["ledger", "seq", "digest", "ledgerId"]);

/** What outlasts a connection. */
export interface SessionParts extends StateSources {
  dispatcher: Dispatcher;
  owner: { readonly bootId: string };
  random(count: number): Uint8Array;
}

export class Session {
  readonly #parts: SessionParts;
  readonly #link: Link;
  readonly #commands: Commands;
  readonly #taps: Taps;
  readonly #state: StateReporter;
  readonly #ledger: LedgerPublisher;
  readonly #revoked: RevokedReporter;
  /** Made by the first request, so that a site without a hub spends no memory on one. */
  #hub: { requests: HubRequests; state: SignedStateReporter } | undefined;
  #acknowledging = false;

  constructor(parts: SessionParts, link: Link) {
    const { dispatcher, controller, cursor, lists, random } = parts;
    const { unit } = controller;
    const tickets = link.settings.commands ? new Tickets(unit.board.timers, random) : undefined;
    this.#parts = parts;
    this.#link = link;
    this.#commands = new Commands(dispatcher, link, tickets);
    this.#taps = new Taps(unit, link);
    this.#state = new StateReporter(parts, link, tickets);
    this.#ledger = new LedgerPublisher(unit, link, cursor);
    this.#revoked = new RevokedReporter(unit, link);
    link.subscribe(...UNIT_LISTENS.map((topic) => link.topic(topic)));
    if (link.settings.lists && !link.settings.hub) lists.use(link);
  }

  notice(event: WicketEvent): void {
    this.#taps.notice(event);
  }

  take({ type, id, message }: Received): void {
    if (type === PACKET.puback) this.#ledger.confirm(id);
    else if (type === PACKET.suback) this.#commands.subscribed(id);
    else if (message) this.#route(message);
  }

  /** At most one message, the most urgent. Gives whether it did anything. */
  send(): boolean {
    if (!this.#link.hasRoom) return false;
    this.#parts.cursor.saveIfDue(this.#parts.random);
    if (this.#taps.send() || this.#commands.send() || this.#hub?.requests.send() || this.#state.send())
      return true;
    if (this.#hub?.state.send(this.#state.published) || this.#revoked.send()) return true;
    return !this.#hub?.requests.pressing && this.#ledger.send();
  }

  #route(message: Message): void {
    const { topic, payload, retained } = message;
    const link = this.#link;
    try {
      if (topic === link.topic("command")) this.#commands.take(message);
      else if (topic === link.topic("request")) this.#takeRequest(payload);
      else if (topic === link.topic("acknowledge")) this.#acknowledge(message);
      else if (topic !== link.topic("replay")) this.#parts.lists.take(message);
      else if (!retained) this.#ledger.replay(payload);
    } catch (error) {
      // Ignore a malformed request: it is no reason to disconnect.
      if (!(error instanceof RangeError)) throw error;
    }
  }

  #takeRequest(payload: Uint8Array): void {
    const { dispatcher, controller, random, owner } = this.#parts;
    if (!this.#hub) {
      const requests = new HubRequests(dispatcher, this.#link, random);
      this.#hub = {
        requests,
        state: new SignedStateReporter(controller.unit, this.#link, requests, owner.bootId),
      };
    }
    this.#hub.requests.take(payload);
  }

  /**
   * Needs no ticket: an acknowledgement names a ledger, a record and their digest, so replaying it is harmless.
   * Earlier collectors send no digest, and one of theirs that was retained may be for a branch that is gone.
   */
  #acknowledge({ payload, retained }: Message): void {
    const { dispatcher, controller, cursor } = this.#parts;
    const { board, configuration, storage } = controller.unit;
    // Every till holds the key for this topic. A hub acknowledges by a request.
    if (this.#link.settings.hub) return;
    if (this.#acknowledging || !cursor.id || payload.length > MAX_REQUEST_BYTES) return;
    const json = new Signer(board.cipher, configuration.keys, "acknowledge").verify(payload);
    const request = json && parseFlatJson(json, ACKNOWLEDGEMENT_FIELDS);
    if (request?.ledger !== cursor.id || Number(request.seq) <= storage.ledger.acknowledgedSeq) return;
    if (retained && request.digest === undefined) return;
    this.#acknowledging = true;
    dispatcher.call("acknowledgeExport", request, "collector", () => (this.#acknowledging = false));
  }
}
