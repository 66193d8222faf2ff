/** The real firmware in the simulator, as one of a hub's units. The demo and the tests use it. */

import { randomBytes } from "node:crypto";
import { Card } from "../../host-sim/card/card.js";
import { balanceOn, uidOf } from "../../host-sim/credentials.js";
import type { Connection } from "../../host-sim/network/tcp.js";
import { dialLoopback } from "../../host-sim/node/dial.js";
import type { LanBridge } from "../../host-sim/node/lan-bridge.js";
import { Pacer } from "../../host-sim/node/pacer.js";
import { type Routine, startRoutine } from "../../host-sim/routine.js";
import { runLines } from "../../host-sim/scenario/scenario.js";
import type { Files } from "../../host-sim/scenario/step.js";
import { World, type WorldEvent, type WorldOptions } from "../../host-sim/world.js";
import { sectorKeys } from "../../offline/keys.js";
import { fromHex } from "../../src/bytes.js";
import { firstCounter } from "../../src/credential/counter.js";
import { issuePass, issuePurse } from "../../src/credential/issue.js";
import type { OperationName } from "../../src/operation-table.js";
import type { Hub } from "../hub.js";
import { imageOf } from "../units/image.js";
import type { Unit } from "../units/units.js";

const LOOK_EVERY_US = 20_000;
const MAX_TAP_US = 3_000_000;
/** Long enough for the firmware to finish with a card, and then to see that it has gone. */
const LINGER_US = 100_000;
const AWAY_US = 300_000;
const TEAR_WITHIN_US = 200;
const TORN_AWAY_US = 500_000;
const TAP_EVENTS = ["access", "payment", "check", "admin"];

const NO_FILES = new Proxy({} as Files, {
  get: () => () => {
    throw new RangeError("these steps cannot read files");
  },
});

export class SimulatedUnit {
  readonly id: number;
  readonly name: string;
  readonly world: World;
  /** In place of the port in the unit's settings, for a hub that has come back on another. */
  brokerPort: number | undefined;
  #pacer: Pacer | undefined;
  #onError!: (error: unknown) => void;
  #connection: Connection | undefined;
  #isPlugged = true;
  #isDialling = false;
  #heard: WorldEvent[] | undefined;
  #lastTap: Promise<unknown> = Promise.resolve();

  /** It stands still until `start`. By default its flash is the image that the hub gives for this unit. */
  constructor(hub: Hub, unit: Unit, options: WorldOptions = {}) {
    this.id = unit.id;
    this.name = unit.name;
    this.world = new World({
      seed: unit.id,
      siteKey: hub.site.siteKey,
      flashSize: unit.flashSize,
      network: { random: (count) => new Uint8Array(randomBytes(count)) },
      flash: "flash" in options ? options.flash : imageOf(hub, unit, "127.0.0.1"),
      ...options,
    });
    this.world.listen((event) => event.seq !== undefined && this.#heard?.push(event));
  }

  get isPlugged(): boolean {
    return this.#isPlugged;
  }

  /** Whether it sits out the pause between two tries to reach the broker. */
  get isPausing(): boolean {
    return this.#isPlugged && !this.#isDialling && (this.#connection?.released ?? true);
  }

  /** From now on it keeps to the wall clock, and can reach a broker on this computer. */
  start(onError: (error: unknown) => void): void {
    this.#onError = onError;
    this.#pacer = new Pacer(this.world.timeline, onError);
    const dial = dialLoopback(this);
    const { lan } = this.world;
    if (!lan) return;
    lan.dial = (address, accept, refuse) => {
      const take: typeof accept = (broker) => {
        this.#isDialling = false;
        const connection = (this.#connection = accept(broker));
        if (!this.#isPlugged) connection.reset();
        return connection;
      };
      const fail = (): void => {
        this.#isDialling = false;
        refuse();
      };
      this.#isDialling = true;
      if (this.#isPlugged) dial({ ...address, port: this.brokerPort ?? address.port }, take, fail);
      else fail();
    };
  }

  /** Call it after `start`. The unit's own page and API are then at the bridge's address. */
  serveOn(bridge: LanBridge): void {
    const { lan } = this.world;
    if (!lan) return;
    const { dial } = lan;
    bridge.attach(lan, this);
    lan.dial = dial;
  }

  /** Lets something from outside act on the unit, now. */
  enter(action: () => void): void {
    this.#pacer?.enter(action);
  }

  /** Runs so much of the unit's time at once. */
  hurry(ms: number): void {
    const { timeline } = this.world;
    this.#pacer?.stop();
    timeline.runUntil(timeline.nowUs + 1000 * ms);
    this.#pacer &&= new Pacer(timeline, this.#onError);
  }

  /** Its network cable. */
  unplug(): void {
    this.#isPlugged = false;
    this.enter(() => this.#connection?.reset());
  }

  plug(): void {
    this.#isPlugged = true;
  }

  stop(): void {
    this.unplug();
    this.#pacer?.stop();
  }

  play<T>(routine: Routine<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const done = (error: unknown, result?: T): void => (error ? reject(error) : resolve(result as T));
      if (this.#pacer) this.#pacer.enter(() => startRoutine(this.world.timeline, routine, done));
      else resolve(this.world.play(routine));
    });
  }

  call<T>(operation: OperationName, args?: object): Promise<T> {
    return this.play(this.world.call<T>(operation, args));
  }

  steps(...lines: string[]): Promise<void> {
    return this.play(runLines(this.world, lines.join("\n"), NO_FILES, true));
  }

  /** Taps take turns. Gives the events of the records that were made meanwhile. */
  tapCard(card: Card): Promise<WorldEvent[]> {
    const tap = this.#lastTap.then(() => this.play(this.tapping(card)));
    this.#lastTap = tap.catch(() => undefined);
    return tap;
  }

  /** Holds the card to the reader until the unit has dealt with it. */
  *tapping(card: Card): Routine<WorldEvent[]> {
    const heard: WorldEvent[] = (this.#heard = []);
    const isDone = (): boolean =>
      heard.some(({ event, uid }) => TAP_EVENTS.includes(event) && (uid || event !== "admin"));
    this.world.reader.put(card);
    for (let heldUs = 0; heldUs < MAX_TAP_US && !isDone(); heldUs += LOOK_EVERY_US) yield LOOK_EVERY_US;
    yield LINGER_US;
    this.world.reader.take(card);
    yield AWAY_US;
    this.#heard = undefined;
    return heard;
  }
}

/** The card leaves the instant that it has its new balance, before the till knows. */
export function* tearing({ world }: SimulatedUnit, card: Card): Routine<void> {
  const balance = (): unknown =>
    balanceOn(card, world.siteKey, world.controller?.unit.settings.purseSector ?? 0);
  const before = balance();
  world.reader.put(card);
  for (let us = 0; balance() === before; us += TEAR_WITHIN_US) {
    if (us > MAX_TAP_US) throw new Error("the till has not written to the card");
    yield TEAR_WITHIN_US;
  }
  world.reader.take(card);
  yield TORN_AWAY_US;
}

/** The cards that simulated units share. */
export class Wallet {
  readonly #cards = new Map<string, Card>();

  /** Factory-fresh, the first time that it is asked for. */
  card(uid: string): Card {
    const card = this.#cards.get(uid) ?? Card.factory(fromHex(uid));
    this.#cards.set(uid, card);
    return card;
  }

  has(uid: string): boolean {
    return this.#cards.has(uid);
  }

  /** Gives the card a pass and a purse, at a desk reader. */
  issue(uid: string, { site }: Hub, { desk }: World, unixSeconds: number): Card {
    const card = this.card(uid);
    const { doorSector, purseSector } = site.settings;
    const counter = firstCounter(unixSeconds, undefined);
    const [pass, purse] = [
      sectorKeys(site.siteKey, "door", doorSector),
      sectorKeys(site.siteKey, "purse", purseSector),
    ];
    desk.workOn(card, (session) => issuePass(session, pass.forCard(uidOf(card)), counter));
    desk.workOn(card, (session) => issuePurse(session, purse.forCard(uidOf(card)), counter));
    return card;
  }
}
