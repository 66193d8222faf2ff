/** All that passes between a hub and one unit. It believes only what that unit has signed. */

import type { CardJson } from "../../src/model/cards.js";
import { sessionTokenOf } from "../../src/net/mqtt/hub-operations.js";
import type { Reply } from "../../src/net/mqtt/hub-requests.js";
import type { SignedState } from "../../src/net/mqtt/signed-state.js";
import type { Signer } from "../../src/net/mqtt/signer.js";
import type { UnitState } from "../../src/net/mqtt/state-reporter.js";
import type { OperationName } from "../../src/operation-table.js";
import type { Arguments } from "../../src/operations/arguments.js";
import { Backoff, type Schedule, inRealTime } from "./backoff.js";
import { BarredReader } from "./barred-reader.js";
import { CardSync, type CardsStatus } from "./card-sync.js";
import { Channel, type Message, RequestError, offline } from "./channel.js";
import { type Done, OperationQueue } from "./operation-queue.js";
import { openSigned, signerOf } from "./signers.js";
import { WantedList } from "./wanted-list.js";

/** A greeting makes the unit send its state, so one that was lost is missed for no longer than this. */
const GREET_EVERY_MS = 60_000;
const FIRST_GREETING_MS = 2000;
/** A unit connects anew when its MQTT settings change. */
const SWITCH_WITHIN_MS = 60_000;

/** A record as on the `ledger` topic. Its fields are as the unit gave them, and not yet checked. */
export type SignedRecord = Record<string, unknown>;

export interface UnitLinkOptions {
  /** The unit's own key. */
  key: string;
  /** To the unit's topic of that name, at QoS 0 and not retained. */
  publish(kind: "request", text: string): void;
  /** `state`, `online` or `cards` may have changed. */
  onChange?(): void;
  /** An earlier `cards.checkpoint`. It spares comparing the list, if neither side's has changed since. */
  checkpoint?: string;
  /** For a simulated clock. */
  schedule?: Schedule;
}

interface Connection {
  id: string;
  /** The number that a state must exceed. */
  states: number;
  hasState: boolean;
}

export class UnitLink {
  /** The last that the unit has signed. It stays when the unit goes offline. */
  state: UnitState | undefined;
  readonly #options: UnitLinkOptions;
  readonly #schedule: Schedule;
  readonly #states: Signer;
  readonly #records: Signer;
  readonly #channel: Channel;
  readonly #sync: CardSync;
  readonly #operations: OperationQueue;
  readonly #greeting: Backoff;
  readonly #watchers = new Set<() => void>();
  /** The unit's present connection, as a reply has proved it. */
  #connection: Connection | undefined;
  /** By the broker's word, or by silence. */
  #gone = false;
  #mustGreet = false;
  #closed = false;
  readonly #barred = new BarredReader((args, done) => this.call("listRevocations", args, "hub", done));

  constructor(options: UnitLinkOptions) {
    const { key, schedule = inRealTime } = options;
    this.#options = options;
    this.#schedule = schedule;
    this.#states = signerOf(key, "state");
    this.#records = signerOf(key, "record");
    this.#sync = new CardSync(schedule, () => this.#sendNext(), options.checkpoint);
    this.#operations = new OperationQueue(schedule);
    this.#greeting = new Backoff(schedule, FIRST_GREETING_MS, GREET_EVERY_MS);
    this.#channel = new Channel({
      key,
      schedule,
      publish: (text) => options.publish("request", text),
      onReply: (reply) => this.#takeReply(reply),
      onSilence: () => this.#lose(),
      onIdle: () => this.#changed(),
    });
    this.#greeting.start(() => this.#greet());
  }

  get online(): boolean {
    return this.#connection?.hasState ?? false;
  }

  get cards(): CardsStatus {
    const sync = this.#sync;
    return {
      inStep: sync.inStep,
      isCompared: sync.isCompared,
      barred: this.#barred.uids,
      error: sync.error,
      get waiting() {
        return sync.waiting;
      },
      get checkpoint() {
        return sync.checkpoint;
      },
    };
  }

  /** `kind` is the topic below the unit's name. Gives a record if the message is one that this unit signed. */
  take(kind: string, payload: Uint8Array): SignedRecord | undefined {
    if (kind === "signed-ledger") return openSigned(this.#records, payload);
    if (this.#closed) return undefined;
    if (kind === "reply") this.#channel.take(payload);
    else if (kind === "signed-state") this.#takeState(openSigned(this.#states, payload));
    else if (kind === "availability") this.#takeAvailability(Buffer.from(payload).toString() === "online");
    return undefined;
  }

  /** The whole list that the unit should have. `first` names UIDs to send before the lists have been compared. */
  setCards(cards: readonly CardJson[], first: readonly string[] = []): void {
    this.#sync.want(new WantedList(cards), first);
    if (this.#sync.urgent) this.#channel.hurry();
    this.#changed();
  }

  /** While they are held, as after a restore of the hub, the unit is sent no cards but new revocations. */
  holdCards(isHeld: boolean): void {
    this.#sync.isHeld = isHeld;
    if (!isHeld) this.#changed();
  }

  /** Runs an operation with an admin's rights, at most once. The unit's ledger names `by`. */
  request<T = unknown>(operation: OperationName, args: object = {}, { by = "hub" } = {}): Promise<T> {
    return this.#promise(operation, args, by);
  }

  /** As `request`, for a caller that cannot await. */
  call(operation: string, args: object, by: string, done: Done): void {
    if (this.#gone) return done(offline());
    this.#operations.add(operation, args as Arguments, by, (error, result) => {
      done(error, result);
      if (!error && operation === "putSchedule") this.#sync.retry();
    });
    this.#channel.hurry();
    this.#sendNext();
  }

  /** From now on the unit takes cards and acknowledgements only under its own key. */
  claim(): Promise<void> {
    return this.#switchTo(true);
  }

  release(): Promise<void> {
    return this.#switchTo(false);
  }

  /** An admin's bearer token for HTTP, good for 15 minutes. `address` is null for a unit that has no radio. */
  async openSession(): Promise<{ address: string | null; token: string }> {
    const { address, nonce } = await this.#promise<{ address: string | null; nonce: string }>(
      "openSession",
      {},
      "hub",
    );
    return { address, token: sessionTokenOf(signerOf(this.#options.key, "session"), nonce) };
  }

  /** Fails all that waits, and stops the timers. */
  close(): void {
    this.#closed = true;
    this.#lose();
    this.#channel.abandon();
    this.#changed();
    this.#greeting.reset();
    this.#sync.close();
  }

  #promise<T>(operation: string, args: object, by: string): Promise<T> {
    return new Promise((resolve, reject) =>
      this.call(operation, args, by, (error, result) => (error ? reject(error) : resolve(result as T))),
    );
  }

  /** The unit hangs up before it can reply, so only its next state shows the outcome. */
  #switchTo(hub: boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const end = (error?: RequestError): void => {
        cancel();
        this.#watchers.delete(watch);
        if (error) reject(error);
        else resolve();
      };
      const giveUp = (): void =>
        end(new RequestError("no-reply", "the unit has not come back to the broker"));
      const cancel = this.#schedule(SWITCH_WITHIN_MS, giveUp);
      const watch = (): void => {
        if (this.#closed) giveUp();
        else if (this.online && this.state?.hub === hub) end();
      };
      this.#watchers.add(watch);
      watch();
      if (this.#watchers.has(watch))
        this.call("setMqtt", { hub }, "hub", (error) => error && error.code !== "no-reply" && end(error));
    });
  }

  /** It is not signed, so it only prompts a greeting or ends the trust in a connection. */
  #takeAvailability(online: boolean): void {
    if (online) {
      this.#gone = false;
      this.#mustGreet = true;
      this.#channel.resend();
    } else {
      this.#lose();
      this.#channel.abandon();
    }
    this.#greeting.reset();
    this.#greeting.start(() => this.#greet());
    this.#changed();
  }

  #takeReply({ connection, states }: Reply): void {
    this.#gone = false;
    if (connection === this.#connection?.id) return;
    this.#connection = { id: connection, states, hasState: false };
    this.#mustGreet = true;
  }

  #takeState(signed: SignedState | undefined): void {
    const connection = this.#connection;
    if (!signed || signed.connection !== connection?.id || signed.number <= connection.states) return;
    Object.assign(connection, { states: signed.number, hasState: true });
    this.state = signed.state;
    this.#sync.hear(signed.listVersion);
    this.#barred.hear(connection, signed.revocations);
    this.#changed();
  }

  #lose(): void {
    this.#gone = true;
    this.#connection = undefined;
  }

  #greet(): void {
    this.#mustGreet = true;
    this.#greeting.start(() => this.#greet());
    this.#sendNext();
  }

  #changed(): void {
    if (this.#gone && !this.#channel.busy) this.#operations.failAll(offline());
    this.#sendNext();
    for (const watch of this.#watchers) watch();
    if (!this.#closed) this.#options.onChange?.();
  }

  #sendNext(): void {
    if (this.#channel.busy || this.#closed) return;
    const message = this.#nextMessage();
    if (message) this.#channel.send(message);
  }

  /** A revocation goes first, then what somebody waits for, and then the rest of the list. */
  #nextMessage(): Message | undefined {
    const sync = this.online && this.state?.hub ? this.#sync : undefined;
    const message = sync?.urgent ? sync.next() : undefined;
    if (message || !this.#mustGreet) return message ?? this.#operations.next() ?? sync?.next();
    this.#mustGreet = false;
    // Its reply may show a new connection, which needs no second greeting.
    return { request: {}, done: () => (this.#mustGreet = false) };
  }
}
