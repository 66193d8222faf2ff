/** A unit in use, and people who tap at it at random moments. */

import { Card } from "#sim/card/card";
import { MemoryBroker } from "#sim/network/broker";
import { Random } from "#sim/random";
import { issueAtDesk } from "#sim/credentials";
import { BYTE_US } from "#sim/wire";
import { uidToBytes } from "#src/mifare/uid";
import { Site } from "../test/api/support.js";
import { SITE_KEY, stockedFlash, uidAt } from "./stocked-flash.js";

export const REQUEST = 0x41;
const PEOPLE = 20;
const PURSE = 100_000;

const isRelay = ({ event, on }) => event === "relay" && on;
const isPaid = ({ event, outcome }) => event === "payment" && outcome === "done";

/** A floor is the wire's time and the card's typical time. The other times are targets. All are in milliseconds. */
export const JOBS = [
  {
    name: "relay, by UID",
    settings: { trust: "uid" },
    ends: isRelay,
    floor: 41,
    median: 58,
    p99: 80,
    charged: { median: 60, p99: 80 },
  },
  {
    name: "relay, secure",
    settings: { trust: "secure" },
    ends: isRelay,
    floor: 121,
    median: 145,
    p99: 170,
    charged: { median: 158, p99: 180 },
  },
  {
    name: "payment confirmed",
    settings: { mode: "till" },
    ends: isPaid,
    floor: 228,
    median: 260,
    p99: 285,
    charged: { median: 285, p99: 315 },
  },
];

/** When the host began the STX of this exchange, if it is a Request that a card answered. */
export function answeredRequestUs({ kind, code, status, startUs }) {
  return kind === "exchange" && code === REQUEST && status === 0 ? startUs - BYTE_US : undefined;
}

export class Stage extends Site {
  /** Told of all that the reader does. */
  onReaderEvent;
  /** Told when the card of a tap has been served. */
  onServed;
  /** Their cards. */
  people;
  #job;
  #random = new Random(1);
  #taps = 0;
  #served;

  /** @param {(typeof JOBS)[0]} job @param {object} [options] `cards`, and those of a world */
  constructor(job, { cards = 5000, ...options } = {}) {
    // The lock shuts between two taps, so that each moves the relay.
    const flash = stockedFlash({ ...job.settings, unlockMs: 500 }, cards);
    super({ flash, siteKey: SITE_KEY, rtc: true, ...options });
    const { world } = this;
    this.#job = job;
    const { onEvent } = world.reader;
    world.reader.onEvent = (event) => {
      this.#served.requestUs ??= answeredRequestUs(event);
      this.onReaderEvent?.(event);
      onEvent(event);
    };
    this.#served = {};
    world.listen((event) => {
      if (!job.ends(event) || this.#served.endUs) return;
      this.#served.endUs = world.timeline.nowUs;
      this.onServed?.();
    });
    this.steps("clock 2027-01-01T12:00:00Z");
    this.token = this.call("createToken", { name: "bench", role: "admin" }).token;
    this.people = Array.from({ length: PEOPLE }, (_, person) =>
      this.#issue(uidAt(Math.floor(((person + 0.3) * cards) / PEOPLE), cards)),
    );
  }

  /** The cashier asks for a sale, if this is a till, and a time passes that ends at any phase of the polling. */
  awaitPerson(minMs = 1000, maxMs = 3000) {
    if (this.#job.settings.mode === "till") this.call("sale", { amount: 5, id: `order-${this.#taps}` });
    this.pass(minMs + this.#random.below((maxMs - minMs) * 1000) / 1000);
  }

  /** @returns {{fromArrival: number, fromRequest: number} | undefined} in ms, if the card was served */
  tap(heldMs = 600, card = this.people[this.#taps++ % PEOPLE]) {
    const { reader, timeline } = this.world;
    const served = (this.#served = {});
    const arrivalUs = timeline.nowUs;
    this.events.length = 0;
    reader.put(card);
    this.pass(heldMs);
    reader.take(card);
    const { endUs, requestUs } = served;
    return endUs && { fromArrival: (endUs - arrivalUs) / 1000, fromRequest: (endUs - requestUs) / 1000 };
  }

  /** Each must be served. */
  taps(count, heldMs) {
    return Array.from({ length: count }, () => {
      this.awaitPerson();
      const times = this.tap(heldMs);
      if (!times) throw new Error(`${this.#job.name}: a tap was not served: ${JSON.stringify(this.events)}`);
      return times;
    });
  }

  /** The whole ledger then goes out. @returns {MemoryBroker} */
  connectBroker(settings) {
    const broker = new MemoryBroker(this.world.timeline);
    this.world.lan.dial = broker.dial;
    this.call("setMqtt", {
      host: "127.0.0.1",
      unit: "front",
      user: "front",
      password: "hush",
      commands: true,
      ...settings,
    });
    this.pass(3000);
    if (!broker.retained.has("wicket/units/front/state")) throw new Error("the unit did not connect");
    return broker;
  }

  /** A client downloads the ledger again and again. @returns {{bytes: number}} how much it has had */
  keepExporting(path = "/api/ledger") {
    const { lan, timeline } = this.world;
    const progress = { bytes: 0 };
    const download = () => {
      const connection = lan.connect("192.0.2.20", {
        onData({ length }) {
          progress.bytes += length;
          timeline.after(2000, () => connection.acknowledge(length));
        },
        onClose: () => timeline.after(0, download),
      });
      connection.send(Buffer.from(this.compose("GET", path)));
    };
    download();
    return progress;
  }

  #issue(uid) {
    const card = Card.factory(uidToBytes(uid));
    issueAtDesk(this.world, this.world.controller, card);
    if (this.#job.settings.mode !== "till") return card;
    this.call("topup", { amount: PURSE });
    if (!this.tap(600, card)) throw new Error(`a top-up failed: ${JSON.stringify(this.events)}`);
    this.pass(400);
    return card;
  }
}
