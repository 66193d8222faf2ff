/** Keeps a unit connected to its broker. All the work falls between two exchanges, a little in each turn. */

import type { NetworkBoard } from "../../board/network.js";
import { toHex } from "../../bytes.js";
import { messageOf } from "../../check.js";
import type { Fields, WicketEvent } from "../../core/events.js";
import type { Unit } from "../../core/unit.js";
import type { Arguments } from "../../operations/arguments.js";
import type { Dispatcher } from "../../operations/dispatcher.js";
import { type Slices, retryWhileBusy, runSlices } from "../../operations/slices.js";
import { type Timer, elapsedMs } from "../../ticks.js";
import { Till } from "../../till/till.js";
import { SettingsDocument } from "../common/settings-document.js";
import { LedgerCursor } from "./ledger-cursor.js";
import { Link, type Received } from "./link.js";
import { ListReceiver } from "./list-receiver.js";
import { MQTT_DOCUMENT, type MqttSettings, checkComplete } from "./mqtt-settings.js";
import { Session, type SessionParts } from "./session.js";

const FIRST_PAUSE_MS = 1000;
const MAX_PAUSE_MS = 60_000;
/** TLS retries back off further, because each handshake stalls the unit for seconds. */
const MAX_TLS_PAUSE_MS = 600_000;
const ACCEPT_WITHIN_MS = 30_000;
/** A broker that drops us sooner, as when two units share a name, does not reset the pause. */
const STEADY_AFTER_MS = 60_000;
const POLL_EVERY_MS = 100;
/** While nothing changes, only one poll in this many schedules work on the controller. */
const IDLE_POLLS = 10;
const QUIET_BEFORE_HANDSHAKE_MS = 2000;
const BOOT_ID_BYTES = 6;

export class Mqtt {
  readonly #settings: SettingsDocument<MqttSettings>;
  readonly #parts: SessionParts;
  readonly #unit: Unit;
  readonly #board: NetworkBoard;
  readonly #connectTimer: Timer;
  readonly #pollTimer: Timer;
  #link: Link | undefined;
  #session: Session | undefined;
  #networkUp = false;
  #error: string | undefined;
  #pauseMs = FIRST_PAUSE_MS;
  #dialledAt = 0;
  #steady = false;
  #lastEventAt = 0;
  #switches = 0;
  #pollsLeft = 0;
  #working = false;
  #woken = false;
  #bootId: string | undefined;

  constructor(dispatcher: Dispatcher, board: NetworkBoard) {
    const { controller } = dispatcher;
    const unit = (this.#unit = controller.unit);
    const cursor = new LedgerCursor(unit);
    const random = (count: number): Uint8Array => board.random(count);
    this.#board = board;
    this.#parts = {
      dispatcher,
      controller,
      cursor,
      lists: new ListReceiver(dispatcher),
      random,
      owner: this,
    };
    this.#settings = new SettingsDocument(unit.storage, MQTT_DOCUMENT);
    this.#connectTimer = unit.board.timers.create(() => this.#connect());
    this.#pollTimer = unit.board.timers.create(() => this.#poll());
    unit.recorder.listen((event) => this.#notice(event));
    // If this fails, the next boot or the first connection makes up for it.
    if (cursor.outdated) controller.schedule({ work: () => cursor.forgetOutdated(), done: () => undefined });
  }

  get status(): Fields {
    const { cursor, lists } = this.#parts;
    return {
      ...this.#settings.shown,
      connected: this.#session !== undefined,
      error: this.#error ?? null,
      publishedSeq: cursor.published,
      listVersion: lists.version,
      listError: (this.#settings.value.hub ? undefined : lists.error) ?? null,
    };
  }

  /** Made when it is first needed: the ESP32's numbers are random only once its radio runs. */
  get bootId(): string {
    return (this.#bootId ??= toHex(this.#board.random(BOOT_ID_BYTES)));
  }

  /** What is left out stays, except that a password is never sent to another broker than it was given for. */
  change(changes: Arguments): void {
    const { host, port, tls, ca } = this.#settings.value;
    const moved = Object.entries({ host, port, tls, ca }).some(
      ([name, was]) => (changes[name] ?? was) !== was,
    );
    this.#settings.change(moved ? { password: "", ...changes } : changes, (settings) => {
      if (settings.host) this.#board.mqtt.checkHost?.(settings.host);
      checkComplete(settings);
      if (changes.hub && !this.#unit.configuration.keys?.own)
        throw new RangeError('a hub needs the unit to have a key of its own: send it with "wicket keys"');
    });
    this.#restart();
  }

  setNetworkUp(up: boolean): void {
    this.#networkUp = up;
    this.#restart();
  }

  get #now(): number {
    return this.#unit.board.timers.ticks();
  }

  #restart(): void {
    this.#pauseMs = FIRST_PAUSE_MS;
    this.#hangUp(undefined);
  }

  #connect(): void {
    this.#dialledAt = this.#lastEventAt = this.#now;
    try {
      this.#link = new Link(this.#board.mqtt, this.#settings.value, this.#unit.clock.unixMs, () =>
        this.#wake(),
      );
      this.#pollTimer.start(POLL_EVERY_MS);
    } catch (error) {
      this.#hangUp(messageOf(error));
    }
  }

  #hangUp(error: string | undefined): void {
    const { host, tls } = this.#settings.value;
    const link = this.#link;
    const isNews = this.#session !== undefined || (error !== undefined && error !== this.#error);
    if (this.#steady) this.#pauseMs = FIRST_PAUSE_MS;
    this.#steady = false;
    this.#link = this.#session = undefined;
    this.#error = error;
    this.#pollTimer.stop();
    this.#connectTimer.stop();
    this.#parts.lists.use(undefined);
    try {
      link?.close();
    } catch {
      // The connection is dropped whether or not this worked.
    }
    if (isNews) this.#unit.recorder.emit({ event: "mqtt", connected: false, error });
    if (!host || !this.#networkUp) return;
    // From half the pause to all of it, so that a site's units do not come back as one.
    this.#connectTimer.start(Math.floor((this.#pauseMs * (256 + this.#board.random(1)[0])) / 512));
    this.#pauseMs = Math.min(tls ? MAX_TLS_PAUSE_MS : MAX_PAUSE_MS, 2 * this.#pauseMs);
  }

  #notice(event: WicketEvent): void {
    if (!this.#link) return;
    this.#lastEventAt = this.#now;
    this.#pollsLeft = 0;
    this.#session?.notice(event);
  }

  /** Polls the lock and the door contact, which change without an event, and times out a silent broker. */
  #poll(): void {
    const { relay, doorContact } = this.#unit;
    const switches = Number(relay.released) + 2 * Number(doorContact.active);
    const ageMs = elapsedMs(this.#dialledAt, this.#now);
    if (!this.#session && ageMs > ACCEPT_WITHIN_MS)
      return this.#hangUp("the broker does not answer: check host, port and tls");
    this.#link?.watch();
    this.#steady ||= ageMs > STEADY_AFTER_MS;
    this.#pollTimer.start(POLL_EVERY_MS);
    if (switches === this.#switches && --this.#pollsLeft > 0) return;
    this.#switches = switches;
    this.#pollsLeft = IDLE_POLLS;
    this.#wake();
  }

  #wake(): void {
    this.#woken = true;
    if (this.#working) return;
    this.#working = true;
    // If the controller's queue is full, a later poll tries again.
    runSlices(this.#parts.controller, this.#work(), { end: () => (this.#working = false) });
  }

  *#work(): Slices {
    const { storage } = this.#unit;
    while (this.#woken) {
      this.#woken = false;
      if (yield* retryWhileBusy(storage, () => this.#guarded((link) => this.#receive(link)))) yield;
      if (yield* retryWhileBusy(storage, () => this.#guarded((link) => this.#send(link)))) yield;
    }
  }

  /** Runs a step. Any error drops the connection, and never reaches the loop. */
  #guarded(step: (link: Link) => boolean): boolean {
    try {
      if (this.#link && step(this.#link)) this.#woken = true;
    } catch (error) {
      this.#hangUp(messageOf(error));
    }
    return this.#woken;
  }

  #receive(link: Link): boolean {
    if (link.handshaking) {
      if (!this.#unitIsIdle) return false;
      this.#unit.field.stalled();
    }
    return link.receive((received) => this.#take(link, received));
  }

  #take(link: Link, received: Received): void {
    if (this.#session) return this.#session.take(received);
    this.#session = new Session(this.#parts, link);
    this.#error = undefined;
    this.#unit.recorder.emit({ event: "mqtt", connected: true });
  }

  #send(link: Link): boolean {
    link.flush();
    const sent = this.#session?.send() ?? false;
    link.flush();
    return sent;
  }

  /** No tap, payment, timed unlock or pulse is under way, or has just been. */
  get #unitIsIdle(): boolean {
    const { field, supervisor, relay, settings, inputs } = this.#unit;
    const { application } = this.#parts.controller;
    const timedMs = relay.released ? Math.max(settings.unlockMs, settings.pulseMs) : 0;
    return (
      (field.betweenTaps || supervisor.down) &&
      !(application instanceof Till && application.orders.current) &&
      !inputs.unsettled &&
      elapsedMs(this.#lastEventAt, this.#now) > timedMs + QUIET_BEFORE_HANDSHAKE_MS
    );
  }
}
