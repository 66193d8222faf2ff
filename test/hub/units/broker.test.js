import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { covers } from "#hub/broker/accounts";
import { accountOf } from "#hub/broker/broker";
import { MAX_PACKET_BYTES } from "#hub/broker/embedded";
import { packetLimit } from "#hub/broker/packet-limit";
import { startSite } from "../site.js";
import { openHub, until } from "../support/hub.js";
import { checkRules, connectAs } from "./broker-rules.js";
import { ANN, BY_UID, healthOf, reasonAt, recordsAtHub, setCard, supplyCards, unitsOf } from "./support.js";

test("the embedded broker holds each unit to its own topics, client id and packet size", async (t) => {
  const site = await openHub(t);
  for (const name of ["one", "two"]) unitsOf(site).add({ name, kind: "door" });
  const { one, two, client } = await checkRules(t, site);
  await t.throwsAsync(connectAs(t, site, { ...one, clientId: two.clientId }));
  client.publish("wicket/units/one/tap", Buffer.alloc(MAX_PACKET_BYTES));
  await once(client, "close").catch(() => {});
  t.false(client.connected);
  t.is(unitsOf(site).switchboard.broker.endpoint.host, "127.0.0.1");
});

test("a later board that signs in while site.json cannot be rewritten is turned away until it can", async (t) => {
  const site = await openHub(t);
  const unit = unitsOf(site).add({ name: "one", kind: "door" });
  const later = accountOf(site.hub, { ...unit, generation: 2 });
  const path = join(site.folder, "site.json");
  const plan = readFileSync(path);
  writeFileSync(path, "{");
  await t.throwsAsync(connectAs(t, site, later), { message: /refused/ });
  writeFileSync(path, plan);
  await connectAs(t, site, later);
  t.is(unitsOf(site).named("one").generation, 2);
});

test("a second hub on the broker's port says what to do", async (t) => {
  const { endpoint } = unitsOf(await openHub(t)).switchboard.broker;
  await t.throwsAsync(openHub(t, { brokerListen: endpoint }), { message: /--broker-listen/ });
});

test("of a unit that has signed, the hub takes no unsigned record or state", async (t) => {
  const site = await startSite(t, BY_UID);
  const { front } = site.units;
  const { state } = unitsOf(site).contactOf(unitsOf(site).named("front"));
  const held = recordsAtHub(site, front);
  front.unplug();
  await site.settled();
  await site.restart();
  const client = await connectAs(t, site, accountOf(site.hub, unitsOf(site).named("front")));
  const record = JSON.stringify({
    seq: held.length + 1,
    after: held.length,
    ledger: state.ledger.id,
    time: null,
    type: "boot",
    cause: "crash",
  });
  const messages = {
    ledger: record,
    "signed-ledger": `${"0".repeat(32)} ${record}`,
    state: JSON.stringify(state),
    availability: "online",
    tap: "",
  };
  for (const [kind, text] of Object.entries(messages))
    await client.publishAsync(`wicket/units/front/${kind}`, text, { qos: 1 });
  unitsOf(site).switchboard.intake.flush();
  t.deepEqual(recordsAtHub(site, front), held);
  t.false((await healthOf(site, "front")).online);
});

test("a unit with no key of its own gets whole lists and door commands, and its records are taken", async (t) => {
  const site = await startSite(t, { doors: [], ...BY_UID });
  const units = unitsOf(site);
  const unit = units.add({ name: "old", kind: "door" });
  const cards = supplyCards(site);
  const board = site.simulate("old", { flash: undefined, ...BY_UID });
  const { user, password } = accountOf(site.hub, unit);
  await board.call("setMqtt", {
    host: "127.0.0.1",
    port: units.switchboard.broker.endpoint.port,
    user,
    password,
    unit: "old",
    commands: true,
  });
  const hasHeard = () => units.yetToHear("cards", ANN).length === 0;
  await until(hasHeard);
  t.is(await reasonAt(board, ANN), "ok");
  setCard(site, cards, ANN, false);
  await until(hasHeard);
  t.is(await reasonAt(board, ANN), "disabled");
  t.like(await site.desk.post("/api/doors/orders", { door: unit.id, order: "lockdown" }), {
    outcomes: [{ result: "done" }],
  });
  await t.throwsAsync(units.request(unit.id, "enrolNext"), { code: "too-old" });
  await until(() => recordsAtHub(site, board).some(({ action }) => action === "lockdown-on"));
  t.like(await healthOf(site, "old"), { online: true, signs: false });
});

test("a filter covers only the topics that it matches", (t) => {
  const cases = {
    "a/+/c a/b/c": true,
    "a/# a/b/c": true,
    "a/+ a/b/c": false,
    "a/b/c a/b": false,
    "a/b a/bc": false,
  };
  for (const [pair, expected] of Object.entries(cases)) t.is(covers(...pair.split(" ")), expected, pair);
});

test("a packet over the limit is noticed, however the stream is cut", (t) => {
  const packetOf = (length) => [
    0x30,
    ...(length < 128 ? [length] : [128 + (length % 128), length >> 7]),
    ...Array(length).fill(255),
  ];
  const property = fc.property(
    fc.array(fc.nat(320), { maxLength: 6 }),
    fc.integer({ min: 1, max: 400 }),
    (lengths, size) => {
      const [bytes, isWithin] = [Uint8Array.from(lengths.flatMap(packetOf)), packetLimit(300)];
      let passed = true;
      for (let at = 0; passed && at < bytes.length; at += size)
        passed = isWithin(bytes.subarray(at, at + size));
      return passed === lengths.every((length) => length <= 300);
    },
  );
  t.notThrows(() => fc.assert(property, { seed: 1 }));
});
