import test from "ava";
import { field, packet } from "#sim/network/mqtt-packets";
import { Random } from "#sim/random";
import { Site, outcome } from "../api/support.js";
import { ConnectedSite, topicOf } from "./support.js";

test("wrong settings are refused whole, and a simulator takes only a broker on loopback", (t) => {
  const site = Site.open();
  for (const [changes, message] of [
    [{ host: "broker.example", unit: "a" }, /simulator contacts no other computer/],
    [{ host: "127.0.0.1.example", unit: "a" }, /simulator contacts no other computer/],
    [{ host: "localhost" }, /give this unit a name/],
    [{ host: "localhost", unit: "a", tls: true }, /tls needs ca/],
    [{ host: "localhost", unit: "a", password: "secret" }, /needs a user/],
    [{ unit: "a/#" }, /unit is 1 to 32/],
    [{ unit: "{{ 1 }}" }, /unit is 1 to 32/],
    [{ prefix: "site/+" }, /prefix is words/],
    [{ ca: "hello" }, /PEM/],
  ]) {
    const reply = site.request("PATCH", "/api/mqtt", changes);
    t.is(outcome(reply), "400 invalid");
    t.regex(reply.json.error, message);
  }
  t.like(site.ok("GET", "/api/mqtt"), { host: "", unit: "", commands: false, connected: false });
});

test("the password signs in, is never shown, and does not follow to another broker", (t) => {
  const site = new ConnectedSite();
  site.broker.credentials = { user: "front", password: "hush hush" };
  site.call("setMqtt", { user: "front", password: "a guess" });
  site.pass(2000);
  t.like(site.status, { connected: false, error: "the broker refused us: check user and password" });
  site.call("setMqtt", { password: "hush hush" });
  site.restart();
  t.like(site.status, { connected: true, error: null, passwordSet: true });
  t.notRegex(JSON.stringify([site.status, site.events, site.published]), /hush/);
  t.true(site.call("setMqtt", { host: "127.0.0.1", commands: true }).passwordSet);
  t.false(site.call("setMqtt", { host: "127.0.0.2" }).passwordSet);
});

test("the will follows a power cut, and a silent broker is given up and found again", (t) => {
  const site = new ConnectedSite({ keepAliveSeconds: 10 });
  site.pass(30_000);
  t.is(site.events.filter(({ event }) => event === "mqtt").length, 1);
  site.steps("power cut", "wait 100ms");
  t.is(site.availability, "offline");
  site.until(() => site.availability === "online");
  site.broker.condition = "deaf";
  site.until(() => !site.status.connected, 20_000);
  t.is(site.status.error, "the broker has stopped answering");
  site.broker.condition = "up";
  site.until(() => site.status.connected);
});

test("pauses between tries grow to a minute, and differ between units", (t) => {
  const pausesOf = (seed) => {
    const site = new ConnectedSite({}, { seed });
    const tries = [];
    site.spareTheReader();
    site.world.lan.dial = (_address, _accept, refuse) => (tries.push(site.world.nowMs), refuse());
    site.broker.hangUp();
    site.until(() => tries.length === 7, 200_000);
    return tries.slice(1).map((at, index) => at - tries[index]);
  };
  const pauses = pausesOf(1);
  const longest = [4000, 8000, 16_000, 32_000, 60_000, 60_000];
  pauses.forEach((ms, index) => t.true(ms >= longest[index] / 2 && ms < longest[index] + 100, `${pauses}`));
  t.notDeepEqual(pausesOf(2), pauses);
});

test("huge and empty messages are read past, while cards are served within every limit", (t) => {
  const site = new ConnectedSite({ commands: true });
  site.steps("card ann 1BEC07EC", "enrol ann", "wait 1s");
  site.broker.publish(topicOf("command"), "x".repeat(300_000));
  for (let count = 0; count < 100; count++) site.broker.publish(topicOf("command"), count % 2 ? "" : "[[[");
  site.steps("tap ann", "wait 5s");
  t.is(site.recorded({ event: "access", granted: true }).length, 1);
  t.true(site.command({ command: "unlock", ticket: site.state.ticket }).ok);
  t.is(site.events.filter(({ event }) => event === "mqtt").length, 1);
  t.deepEqual(site.violations, []);
});

test("a broker that breaks the protocol costs the connection and no more", (t) => {
  const site = new ConnectedSite({ commands: true });
  const random = new Random(7);
  site.steps("card ann 1BEC07EC", "enrol ann", "wait 1s");
  const breaches = [
    Uint8Array.of(0x30, 0xff, 0xff, 0xff, 0xff),
    packet(3, 0, [0xff, 0xff, 1]),
    packet(3, 4, field("a"), [0, 1, 2]),
    packet(9, 0, new Uint8Array(60_000)),
    packet(2, 0, [0, 0]),
    packet(5, 0, [0, 1]),
  ];
  const noise = Array.from({ length: 8 }, () => random.bytes(200));
  for (const bytes of [...breaches, ...noise]) {
    const before = site.events.length;
    site.broker.sendRaw(bytes);
    site.steps("tap ann", "wait 400ms");
    const news = site.events.slice(before).find(({ event }) => event === "mqtt");
    if (breaches.includes(bytes)) t.regex(news.error, /does not keep to MQTT|out of turn/);
    site.call("setMqtt", {});
    site.until(() => site.status.connected);
  }
  t.is(site.recorded({ event: "access", granted: true }).length, breaches.length + noise.length);
  t.deepEqual(site.violations, []);
});

test("a handshake that blocks waits until no payment or tap is under way", (t) => {
  const site = new ConnectedSite({}, { settings: { mode: "till" } });
  const { world } = site;
  const { mqtt } = world.firmware.network.board;
  const stalls = [];
  mqtt.secure = (_host, _tls, open, callbacks) =>
    Object.assign(open(callbacks), {
      work() {
        if (stalls.length > 0) return;
        stalls.push(world.controller.till.orders.current);
        world.esp32.processor.stall(3_000_000);
      },
    });
  site.steps("card ann 1BEC07EC", "enrol ann");
  site.call("topup", { amount: 500 });
  site.call("setMqtt", { tls: true, ca: "-----BEGIN CERTIFICATE-----AAAA-----END CERTIFICATE-----" });
  site.pass(8000);
  t.deepEqual(stalls, []);
  site.steps("tap ann");
  site.until(() => site.status.connected);
  t.deepEqual(stalls, [undefined]);
  t.is(site.recorded({ event: "payment", outcome: "done" }).length, 1);
  t.deepEqual(site.violations, []);
});
