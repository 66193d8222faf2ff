/** A hub's link to a simulated unit, through a broker in memory and in virtual time. */

import assert from "node:assert/strict";
import { UnitLink } from "#desk/fleet/index";
import { ownKey } from "#offline/keys";
import { HURRY } from "#src/net/mqtt/hub-requests";
import { ConnectedSite, topicOf } from "../mqtt/support.js";

const ONE_WAY_US = 2000;

export class Hub {
  /** The records that the link has found signed. */
  records = [];
  /** The requests that the link has sent, as texts. */
  sent = [];
  /** Stands between the link and the broker. It may call `deliver` late, often or never. */
  carry = (_kind, deliver) => deliver();

  /** @param {import("../api/support.js").Site} site @param {import("#sim/network/broker").MemoryBroker} broker */
  constructor(site, broker, options) {
    const { timeline, siteKey } = site.world;
    const post = (kind, action) =>
      this.carry(kind, (ms = 0) => timeline.after(ONE_WAY_US + 1000 * ms, action));
    this.site = site;
    this.link = new UnitLink({
      key: ownKey(siteKey, "unit"),
      publish: (kind, text) => {
        if (text !== HURRY) this.sent.push(text);
        post(kind, () => broker.publish(topicOf(kind), text));
      },
      schedule(ms, action) {
        const scheduled = timeline.after(1000 * ms, action);
        return () => scheduled.cancel();
      },
      ...options,
    });
    const hear = (topic, text) => {
      const kind = topic.slice(topicOf("").length);
      post(kind, () => this.records.push(...[this.link.take(kind, Buffer.from(text)) ?? []].flat()));
    };
    const { onPublished } = broker;
    broker.onPublished = (message) => {
      onPublished?.(message);
      hear(message.topic, message.text);
    };
    for (const [topic, text] of broker.retained) hear(topic, text);
  }

  /** Gives how many milliseconds it took. */
  until(condition, limitMs = 600_000) {
    const { timeline } = this.site.world;
    const startUs = timeline.nowUs;
    if (!condition()) timeline.runUntil(startUs + 1000 * limitMs, condition);
    assert.ok(condition(), `still not ${condition}: ${this.link.cards.error}`);
    return (timeline.nowUs - startUs) / 1000;
  }

  /** Gives the result, or the error. */
  ask(operation, args = {}, by = "hub") {
    let outcome;
    this.link.call(operation, args, by, (error, result) => (outcome = { value: error ?? result }));
    this.until(() => outcome);
    return outcome.value;
  }

  /** The operations that have been sent, by name. */
  get operations() {
    return this.sent.flatMap((text) => JSON.parse(text.slice(33)).operation ?? []);
  }

  /** Gives the unit this list, and waits until it has it. */
  give(cards) {
    this.link.setCards(cards);
    return this.until(() => this.link.cards.inStep);
  }
}

/** A door that a hub runs, unless `mqtt` says otherwise. */
export function hubbedSite(mqtt, options) {
  const site = new ConnectedSite({ hub: true, ...mqtt }, options);
  const hub = new Hub(site, site.broker);
  hub.until(() => hub.link.online);
  return { site, hub, link: hub.link };
}

/** The unit's list, as the API gives it. */
export function cardsOf(site) {
  const cards = [];
  for (let page = {}; cards.length === 0 || page.next;) {
    page = site.call("listCards", { after: page.next });
    if (cards.push(...page.cards) === 0) break;
  }
  return cards;
}
