/** A unit and a broker in memory, in virtual time. */

import assert from "node:assert/strict";
import { aes } from "#offline/aes";
import { MemoryBroker } from "#sim/network/broker";
import { unitKeys } from "#offline/keys";
import { Signer } from "#src/net/mqtt/signer";
import { Site } from "../api/support.js";

export const topicOf = (kind) => `wicket/units/front/${kind}`;

export function signerFor(siteKey, use, unit) {
  return new Signer(aes, unitKeys(siteKey, ["list", "purse"]), use, unit);
}

export function numbers(from, to) {
  return Array.from({ length: to - from + 1 }, (_, index) => from + index);
}

export class ConnectedSite extends Site {
  published = [];

  /** @param {object} [mqtt] settings @param {object} [options] of the world */
  constructor(mqtt, options) {
    super({ settings: { trust: "uid" }, ...options });
    this.broker = new MemoryBroker(this.world.timeline);
    this.broker.onPublished = (message) => this.published.push(message);
    this.world.lan.dial = this.broker.dial;
    this.call("setMqtt", { host: "127.0.0.1", unit: "front", ...mqtt });
    this.pass(2000);
  }

  get state() {
    return JSON.parse(this.broker.retained.get(topicOf("state")));
  }

  get availability() {
    return this.broker.retained.get(topicOf("availability"));
  }

  get status() {
    return this.world.firmware?.network.mqtt.status;
  }

  /** What has been published on one of the unit's topics. */
  heard(kind) {
    return this.published.filter(({ topic }) => topic === topicOf(kind)).map(({ text }) => JSON.parse(text));
  }

  /** The ledger's records that have these fields. */
  recorded(fields) {
    return this.events.filter(
      (it) => it.seq && Object.keys(fields).every((name) => it[name] === fields[name]),
    );
  }

  /** Gives the unit's result, if there is one. */
  command(request, retain = false) {
    const before = this.heard("result").length;
    const text = typeof request === "string" ? request : JSON.stringify(request);
    this.broker.publish(topicOf("command"), text, retain);
    for (let waits = 0; waits < 10 && this.heard("result").length === before; waits++) this.pass(200);
    return this.heard("result")[before];
  }

  until(condition, limitMs = 120_000) {
    for (let waitedMs = 0; !condition(); waitedMs += 100) {
      if (waitedMs >= limitMs) assert.fail(`still not ${condition}: ${JSON.stringify(this.status)}`);
      this.pass(100);
    }
  }

  /** A reader that is gone is seldom polled, which makes long waits quick to simulate. */
  spareTheReader() {
    this.steps("reader unplug");
  }

  restart() {
    this.steps("power cut", "wait 3s");
  }
}
