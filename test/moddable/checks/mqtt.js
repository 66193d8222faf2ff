/** MQTT on XS, with the SDK's own client and TLS. */

import assert from "node:assert/strict";
import { createServer } from "node:net";
import { createServer as createSecureServer } from "node:tls";
import { UnitLink } from "#desk/fleet/index";
import { signList } from "#desk/mqtt/signed-list";
import { ownKey, unitKeys } from "#offline/keys";
import { field, packet } from "#sim/network/mqtt-packets";
import { manyCards } from "../../api/support.js";
import { eventually, listen, makeCertificates, startAedes } from "../../mqtt/loopback.js";
import { signerFor, topicOf } from "../../mqtt/support.js";
import { FLIGHTS, startImpostor } from "../support/impostor.js";
import { bootWithNetwork, launchWithNetwork } from "../support/network.js";

const SITE_KEY = { key: new Uint8Array(16).fill(1), version: 1 };
const SETTINGS = { host: "127.0.0.1", unit: "front", user: "front", password: "hush", commands: true };
const CURVE = { authorityKey: "ec -pkeyopt ec_paramgen_curve:P-256" };

const serving = (options) => (handle) => createSecureServer(options, handle);

async function withBroker(makeServer, check) {
  const broker = await startAedes(makeServer);
  try {
    await check(broker);
  } finally {
    broker.close();
  }
}

/** Gives the first `mqtt` event under the new settings that is a success or names a failure. */
async function connect(unit, changes) {
  await unit.call("setMqtt", { host: "" });
  const { mark } = unit.feed;
  await unit.call("setMqtt", { ...SETTINGS, ...changes });
  return unit.feed.waitFor({ event: "mqtt" }, mark);
}

async function command(broker, request, retain) {
  const state = () => broker.from("front", "state").at(-1);
  const resultOf = (wanted) => broker.from("front", "result").find((it) => it.ticket === wanted);
  const { ticket } = await eventually("a new ticket", () => state() && !resultOf(state().ticket) && state());
  broker.publish(topicOf("command"), JSON.stringify({ ...request, ticket }), retain);
  return eventually("a result", () => resultOf(ticket));
}

async function sendList(unit, broker, cards) {
  await unit.call("setKeys", unitKeys(SITE_KEY, ["list"]));
  const { head, parts } = signList(signerFor(SITE_KEY, "list"), 1_800_000_000_000, cards);
  parts.forEach((part, index) => broker.publish(`wicket/list/${index}`, part, true));
  broker.publish("wicket/list/head", head, true);
  await eventually("the list", async () => (await unit.call("getMqtt")).listVersion > 0, 900_000);
  assert.deepEqual(await unit.call("getCard", cards.at(-1)), cards.at(-1));
}

export default {
  "records, taps, commands and 5,000 cards pass, and a restart loses nothing": (rig) =>
    withBroker(undefined, async (broker) => {
      let unit = await bootWithNetwork(rig);
      await assert.rejects(
        unit.call("setMqtt", { ...SETTINGS, host: "broker.example" }),
        /no other computer/,
      );
      assert.match((await connect(unit, { port: broker.port, password: "a guess" })).error, /check user/);
      assert.ok((await connect(unit, { port: broker.port, keepAliveSeconds: 10 })).connected);
      const { mark } = unit.feed;
      broker.publish(topicOf("command"), "");
      broker.publish(topicOf("command"), "x".repeat(100_000));
      assert.equal((await command(broker, { command: "unlock" }, true)).code, "retained");
      assert.ok((await command(broker, { command: "unlock" })).ok);

      await unit.call("setSettings", { trust: "uid" });
      await sendList(
        unit,
        broker,
        manyCards(5000, (index) => ({ name: `Zoë 李 🔑 ${index}` })),
      );
      rig.reader.step("card member 10000007");
      await rig.tap("member", { event: "access", granted: true });
      assert.equal((await eventually("the tap", () => broker.from("front", "tap")[0])).name, "Zoë 李 🔑 1");
      const topics = new Set(broker.heard.map(({ topic }) => topic));
      assert.equal([...topics].filter((topic) => topic.startsWith("homeassistant/")).length, 15);
      assert.deepEqual(
        unit.feed.messages.slice(mark).filter(({ event }) => event === "mqtt"),
        [],
      );

      unit = await launchWithNetwork(rig);
      const records = await unit.ledger();
      const heard = () => new Map(broker.from("front", "ledger").map((record) => [record.seq, record]));
      await eventually("every record", () => heard().size >= records.length);
      const { ledger } = heard().get(1);
      for (const record of records)
        assert.deepEqual(heard().get(record.seq), { ...record, ledger, after: record.seq - 1 });
      assert.equal(records.filter(({ action }) => action === "remote-unlock").length, 1);
      assert.ok(broker.heard.some(({ text }) => text === "offline"));
    }),

  "a hub claims the unit, gives it cards, and runs its operations": (rig) =>
    withBroker(undefined, async (broker) => {
      const unit = await bootWithNetwork(rig);
      const key = ownKey(SITE_KEY, "front");
      await unit.call("setKeys", { version: 1, own: key });
      const link = new UnitLink({ key, publish: (kind, text) => broker.publish(topicOf(kind), text) });
      const records = [];
      broker.onHeard((topic, payload) => records.push(link.take(topic.slice(topicOf("").length), payload)));
      try {
        assert.ok((await connect(unit, { port: broker.port })).connected);
        await eventually("the unit's signed state", () => link.online);
        await link.claim();
        const cards = manyCards(120, (index) => ({ name: `Zoë 李 🔑 ${index}` }));
        link.setCards(cards);
        await eventually("the list", () => link.cards.inStep);
        assert.deepEqual(await link.request("listCards", { limit: 30 }), {
          count: 120,
          cards: cards.slice(0, 30),
          next: cards[29].uid,
        });
        assert.deepEqual(await link.request("getSettings"), await unit.call("getSettings"));
        await link.request("unlock", {}, { by: "Ann" });
        await eventually("the signed record", () => records.some((record) => record?.by === "Ann"));
        assert.equal((await unit.ledger()).filter(({ action }) => action === "list-replaced").length, 1);
      } finally {
        link.close();
      }
    }),

  async "a broker that breaks the protocol is left, and the unit goes on"(rig) {
    const unit = await bootWithNetwork(rig);
    const welcome = packet(2, 0, [0, 0]);
    let reply;
    const server = createServer((socket) =>
      socket.on("error", () => undefined).once("data", () => socket.end(reply)),
    );
    const port = await listen(server.unref());
    for (const parts of [
      [packet(2, 0, [0, 2]), welcome],
      [welcome, packet(3, 0, [0xff, 0xff, 1])],
      [welcome, packet(3, 0, [0, 2, 0xff, 0xc0, 1])],
      [welcome, packet(3, 4, field("a"), [0, 1, 2])],
      [welcome, packet(9, 0, new Uint8Array(60_000))],
    ]) {
      reply = Buffer.concat(parts);
      await connect(unit, { port });
      await eventually("an error", async () => (await unit.call("getMqtt")).error);
    }
    assert.deepEqual((await unit.call("getStatus")).alarms, []);
  },

  async "with the engine's clock in 1970, TLS connects, and refuses a wrong authority, name or date"(rig) {
    const unit = await bootWithNetwork(rig);
    const [other, own] = ["other", "own"].map((name) => makeCertificates(rig.folder, name));
    const secure = ({ port }, more) => connect(unit, { port, tls: true, ca: own.ca, ...more });
    await withBroker(serving({ key: other.key, cert: other.cert + own.ca }), async (broker) =>
      assert.match((await secure(broker)).error, /TLS failed/),
    );
    await withBroker(serving({ key: own.key, cert: own.cert }), async (broker) => {
      assert.equal((await secure(broker)).error, undefined);
      broker.publish(topicOf("command"), "x".repeat(50_000));
      assert.ok((await command(broker, { command: "unlock" })).ok);
      await sendList(unit, broker, manyCards(200));
      assert.match((await secure(broker, { host: "localhost" })).error, /TLS failed/);
      for (const [days, connected] of [
        [-3, false],
        [1, true],
        [3, false],
      ]) {
        const time = `${new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 19)}Z`;
        await unit.call("setClock", { time });
        assert.equal((await secure(broker)).connected, connected, `in ${days} days`);
      }
    });
  },

  async "TLS offers no DHE, and takes RSA key transport and an authority with a curve"(rig) {
    const unit = await bootWithNetwork(rig);
    const { ca, key, cert } = makeCertificates(rig.folder, "own", CURVE);
    const offers = [];
    for (const ciphers of ["DHE-RSA-AES128-GCM-SHA256", "AES128-SHA256"]) {
      await withBroker(serving({ key, cert, ciphers, dhparam: "auto" }), async ({ port }) =>
        offers.push((await connect(unit, { port, tls: true, ca })).connected),
      );
    }
    assert.deepEqual(offers, [false, true]);
  },

  async "TLS gives no key to one who forges or reorders the handshake"(rig) {
    const unit = await bootWithNetwork(rig);
    const own = makeCertificates(rig.folder, "own", CURVE);
    const fooled = [];
    for (const [name, flight] of Object.entries(FLIGHTS)) {
      const { port, outcome, close } = await startImpostor(own, flight);
      await connect(unit, { port, tls: true, ca: own.ca });
      if (await outcome) fooled.push(name);
      close();
    }
    assert.deepEqual(fooled, ["the true broker"]);
  },
};
