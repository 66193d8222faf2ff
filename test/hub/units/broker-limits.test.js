import { once } from "node:events";
import { connect } from "node:net";
import test from "ava";
import { accountOf } from "#hub/broker/broker";
import {
  MAX_TOPICS,
  MAX_WAITING_MESSAGES,
  MESSAGES_PER_SECOND,
  Pace,
  STRANGERS_PER_MINUTE,
  Strangers,
} from "#hub/broker/limits";
import { openHub, until } from "../support/hub.js";
import { connectAs } from "./broker-rules.js";
import { unitsOf } from "./support.js";

test("a user's messages pass in their order at the stated rate, and only so many may wait", async (t) => {
  let nowMs = 0;
  const [pace, passed] = [new Pace(() => nowMs), []];
  const send = (number) => pace.take(() => passed.push(number));
  const all = Array.from({ length: MESSAGES_PER_SECOND + MAX_WAITING_MESSAGES }, (_, number) => number);
  t.true(all.every(send));
  t.false(send(-1));
  t.is(passed.length, MESSAGES_PER_SECOND);
  nowMs += 500;
  await until(() => passed.length > MESSAGES_PER_SECOND);
  t.is(passed.length, 1.5 * MESSAGES_PER_SECOND);
  pace.flush();
  t.is(passed.join(), all.join());
});

test("an address's share of failed connections is its own, and lasts a minute", (t) => {
  let nowMs = 0;
  const strangers = new Strangers(() => nowMs);
  for (let count = 0; count < STRANGERS_PER_MINUTE; count++) {
    strangers.admit("a")();
    strangers.admit("a");
  }
  t.falsy(strangers.admit("a"));
  t.truthy(strangers.admit("b"));
  nowMs += 60_000;
  t.truthy(strangers.admit("a"));
});

test("the broker slows a user who is too fast, and loses nothing", async (t) => {
  const site = await openHub(t);
  const client = await connectAs(t, site, accountOf(site.hub, unitsOf(site).named("front")));
  const watcher = await connectAs(t, site, (await site.admin.get("/api/broker/accounts")).desk);
  await watcher.subscribeAsync("wicket/units/front/tap");
  const sent = Array.from({ length: 2.5 * MESSAGES_PER_SECOND }, (_, at) => `wicket/units/front/tap ${at}`);
  const start = performance.now();
  for (const line of sent) client.publish(...line.split(" "));
  await until(() => watcher.heard.length === sent.length);
  // A slow machine only takes longer.
  t.true(performance.now() - start >= 1499);
  t.is(watcher.heard.join(), sent.join());
});

test("the broker turns away an address that keeps failing, and keeps those who have signed in", async (t) => {
  const site = await openHub(t, { brokerTls: 0 });
  const account = accountOf(site.hub, unitsOf(site).named("front"));
  const client = await connectAs(t, site, account);
  const { port } = unitsOf(site).switchboard.broker.endpoint;
  const fail = () => once(connect(port, "127.0.0.1").resume().end(), "close").catch(() => {});
  const { desk } = await site.admin.get("/api/broker/accounts");
  // Again, if the minute should end in between.
  await until(async () => {
    for (let count = 0; count < STRANGERS_PER_MINUTE; count++) await fail();
    return connectAs(t, site, desk).then(
      () => false,
      () => true,
    );
  });
  await client.publishAsync("wicket/units/front/tap", "", { qos: 1 });
  t.true(client.connected);
});

test("the broker holds only so much for a unit, and nothing for one that has gone", async (t) => {
  const site = await openHub(t);
  const account = accountOf(site.hub, unitsOf(site).named("front"));
  const topics = Array.from(
    { length: MAX_TOPICS + 1 },
    (_, at) => `homeassistant/x/${account.clientId}/${at}`,
  );
  const retained = { retain: true, qos: 1 };
  const closing = (client) => new Promise((resolve) => client.once("close", resolve));

  let client = await connectAs(t, site, account);
  for (const topic of [...topics.slice(1), topics[1]]) await client.publishAsync(topic, "x", retained);
  await closing(client.publish(topics[0], "x", retained));
  client = await connectAs(t, site, account);
  await closing(client.publish(topics[1], "x", { qos: 2 }));
  client = await connectAs(t, site, account);
  await client.subscribeAsync(topics.slice(1));
  await closing(client.subscribe(topics[0], () => {}));

  const [command, lasting] = ["wicket/units/front/command", { ...account, clean: false }];
  const desk = await connectAs(t, site, (await site.admin.get("/api/broker/accounts")).desk);
  client = await connectAs(t, site, lasting);
  await client.subscribeAsync(command, { qos: 1 });
  await client.endAsync();
  await desk.publishAsync(command, "while away", { qos: 1 });
  t.false((await connectAs(t, site, lasting)).connackPacket.sessionPresent);
});
