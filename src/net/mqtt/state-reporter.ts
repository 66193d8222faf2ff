/** Keeps the retained messages up to date: the unit's state, its availability, and its entities. */

import type { Controller } from "../../controller.js";
import { orElse } from "../../core/storage.js";
import { Door } from "../../door/door.js";
import type { AlarmKind } from "../../model/records.js";
import { announceEntities, controls, indicators } from "./discovery.js";
import type { LedgerCursor } from "./ledger-cursor.js";
import type { Link } from "./link.js";
import type { ListReceiver } from "./list-receiver.js";
import type { Tickets } from "./tickets.js";

export interface UnitState {
  mode: "door" | "till";
  firmware: { version: string; layout: string };
  locked: boolean;
  open: boolean;
  lockdown: boolean;
  /** What is left of an unlock for a time, rounded up. Earlier releases lack it. */
  unlockedMinutes?: number;
  alarms: readonly AlarmKind[];
  reader: "up" | "noisy" | "down";
  ticket: string | null;
  /** Earlier releases lack `checksDigest`, and ignore an acknowledgement that has a digest. */
  ledger: { id: string; lastSeq: number; acknowledgedSeq: number; checksDigest?: true } | null;
  /** Earlier releases lack `own`, and read only the shared list. */
  list: { version: number; error: string | null; own?: boolean } | null;
  /** Earlier releases lack it. */
  hub?: boolean;
}

export interface StateSources {
  controller: Controller;
  cursor: LedgerCursor;
  lists: ListReceiver;
}

export class StateReporter {
  readonly #sources: StateSources;
  readonly #link: Link;
  readonly #tickets: Tickets | undefined;
  #published = "";
  #online = false;
  #announcedMode: string | undefined;
  #announcedTicket: string | null | undefined;
  #announcing: Generator<void> | undefined;

  constructor(sources: StateSources, link: Link, tickets: Tickets | undefined) {
    this.#sources = sources;
    this.#link = link;
    this.#tickets = tickets;
  }

  /** The state's JSON, as it last went out. */
  get published(): string {
    return this.#published;
  }

  /** Gives whether it did anything. The state goes first, so that no older one is shown as available. */
  send(): boolean {
    const link = this.#link;
    const state = this.#state();
    const text = JSON.stringify(state);
    const ticket = state.mode === "door" ? state.ticket : null;
    if (text !== this.#published) link.publish(link.topic("state"), (this.#published = text), "retained");
    else if (!this.#online) {
      link.publish(link.topic("availability"), "online", "retained");
      this.#online = true;
    } else if (state.mode !== this.#announcedMode) {
      this.#announcedMode = state.mode;
      this.#announcedTicket = undefined;
      this.#announcing = announceEntities(link, indicators(link), state.mode, state.firmware);
    } else if (this.#announcing) {
      if (this.#announcing.next().done) this.#announcing = undefined;
    } else if (ticket !== this.#announcedTicket) {
      this.#announcedTicket = ticket;
      this.#announcing = announceEntities(link, controls(link, ticket), state.mode, state.firmware);
    } else return false;
    return true;
  }

  #state(): UnitState {
    const { controller, cursor, lists } = this.#sources;
    const { unit, application } = controller;
    const { id } = cursor;
    const { settings } = this.#link;
    const ledger = orElse(() => unit.storage.ledger, undefined);
    return {
      mode: unit.settings.mode,
      firmware: { version: unit.board.build.version, layout: unit.board.build.layout },
      locked: !unit.relay.released,
      open: unit.doorContact.active,
      lockdown: application instanceof Door && application.lockdown,
      unlockedMinutes: application instanceof Door ? Math.ceil((application.unlockedSeconds ?? 0) / 60) : 0,
      alarms: unit.alarms.active,
      reader: unit.supervisor.down ? "down" : unit.driver.noisy ? "noisy" : "up",
      ticket: this.#tickets?.current ?? null,
      ledger:
        id && ledger
          ? { id, lastSeq: ledger.nextSeq - 1, acknowledgedSeq: ledger.acknowledgedSeq, checksDigest: true }
          : null,
      list:
        settings.lists && !settings.hub
          ? { version: lists.version, error: lists.error ?? null, own: lists.own }
          : null,
      hub: settings.hub,
    };
  }
}
