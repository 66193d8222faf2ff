/** The unit against the faults of the SDK's sockets, lwIP's timers and the radio's few buffers. */

import test from "ava";
import { LIMITS } from "#src/net/http/limits";
import { ConnectedSite } from "../mqtt/support.js";
import { Client, Site, manyCards, outcome } from "./support.js";

/** Downloads that stall, and with them an admin's unfinished bodies, until every place is taken. */
function occupied() {
  const site = Site.open();
  site.ok("PUT", "/api/cards", { cards: manyCards(200) });
  const holders = Array.from({ length: LIMITS.connections }, (_, index) =>
    index < LIMITS.transfers
      ? site.begin("GET", "/api/cards", undefined, { deaf: true })
      : site.begin("PUT", "/api/clock", "{", { headers: { "Content-Length": 99 } }),
  );
  site.pass(1000);
  return { site, holders };
}

function closeThenReset(site, connection) {
  connection.close();
  site.pass(250);
  connection.reset();
}

for (const [state, begin] of Object.entries({
  "with no request": (site) => new Client(site.world),
  "with its request unread": (site) => site.begin("GET", "/api/status"),
})) {
  test(`a client that waits ${state}, closes and then resets is never touched again`, (t) => {
    const { site, holders } = occupied();
    const { connection } = begin(site);
    site.pass(400);
    closeThenReset(site, connection);
    for (const holder of holders) holder.connection.reset();
    t.is(outcome(site.request("GET", "/api/status")), "200");
    t.is(site.world.lan.openConnections, 0);
  });
}

test("an upload that waits its turn, closes and then resets is not read any further", (t) => {
  const { site, holders } = occupied();
  holders.pop().connection.reset();
  const { connection } = site.begin("PUT", "/api/cards", { cards: manyCards(35) });
  site.pass(1000);
  closeThenReset(site, connection);
  for (const holder of holders) holder.connection.reset();
  site.pass(2000);
  t.is(site.ok("GET", "/api/status").cards.count, 200);
});

test("a broker that closes and then resets, with its messages unread, costs only the connection", (t) => {
  const site = new ConnectedSite();
  let connection;
  site.world.lan.dial = (address, accept, refuse) =>
    site.broker.dial(address, (events) => (connection = accept(events)), refuse);
  site.call("setMqtt", {});
  site.until(() => site.status.connected);
  const first = connection;
  // The unit takes a few of these PINGRESPs in each turn.
  site.broker.sendRaw(new Uint8Array(1000).map((_, at) => (at % 2 ? 0 : 0xd0)));
  closeThenReset(site, first);
  site.until(() => connection !== first && site.status.connected);
  t.true(first.closedByUnit);
});

test("the model crashes as the SDK does when a reset comes before the firmware can know", (t) => {
  const site = Site.open();
  const { connection } = new Client(site.world);
  site.pass(100);
  connection.close();
  connection.reset();
  t.throws(() => site.pass(100), { message: /after lwIP had freed it/ });
});

test("requests of two segments, which lwIP holds back and drops, do not give way to each other", (t) => {
  const site = Site.open();
  const headers = { Cookie: "x".repeat(600) };
  for (let phase = 0; phase < 10; phase++) {
    const clients = Array.from({ length: LIMITS.connections + 1 }, () =>
      site.begin("GET", "/api/health", undefined, { headers }),
    );
    t.deepEqual(
      clients.map((client) => site.replyTo(client).status),
      clients.map(() => 200),
    );
    site.pass(35);
  }
});

test("uploads that wait their turn are turned away before they leave the radio no buffer", (t) => {
  const site = Site.open();
  const uploads = Array.from({ length: LIMITS.connections + 2 }, () =>
    site.begin("PUT", "/api/cards", { cards: manyCards(300) }),
  );
  site.pass(1500);
  t.true(uploads.some(({ reply }) => outcome(reply) === "503 busy"));
  t.true(uploads.map((client) => outcome(site.replyTo(client))).includes("200"));
  t.is(site.ok("GET", "/api/status").cards.count, 300);
});

test("events are streamed, and those that leave the feed before a slow client has them are missed", (t) => {
  const site = Site.open();
  for (let count = 0; count < 30; count++) site.call("unlock");
  const whole = site.ok("GET", "/api/events");
  t.like(whole, { events: { length: 24 }, missed: false });
  t.deepEqual(site.call("readEvents"), whole);
  const slow = site.begin("GET", "/api/events", undefined, { deaf: true });
  site.pass(1000);
  for (let count = 0; count < 30; count++) site.call("unlock");
  while (!slow.closed) {
    slow.connection.acknowledge(100);
    site.pass(20);
  }
  const { events, missed } = slow.reply.json;
  t.true(missed && events.length < 24);
  t.deepEqual(events, whole.events.slice(0, events.length));
});

test("two browsers keep their long polls and load their views, six requests at a time each", (t) => {
  const site = Site.open();
  const { next } = site.ok("GET", "/api/events");
  const polls = [1, 2].map(() => site.begin("GET", `/api/events?wait=20&after=${next}`));
  site.pass(500);
  t.is(outcome(site.request("GET", "/api/status")), "200");
  t.false(polls.some(({ closed }) => closed));
  const views = Array.from({ length: 12 }, () => site.begin("GET", "/api/settings"));
  t.deepEqual(
    [...views, ...polls].map((client) => site.replyTo(client).status),
    Array(14).fill(200),
  );
});
