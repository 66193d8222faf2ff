/** Wi-Fi, the setup access point and NTP, against a modelled radio and time server. */

import test from "ava";
import { Random } from "#sim/random";
import { timeOfReply } from "#src/net/ntp/sntp";
import { PASSWORD, Site, outcome } from "./support.js";

const HOME = { ssid: "home", password: "wifi secret" };

function onWifi(router = HOME) {
  const site = Site.open({ network: { wifi: { router } }, settings: { trust: "uid" } });
  site.call("setNetwork", HOME);
  return site;
}

test("a new unit is set up through its access point, and then joins the Wi-Fi", (t) => {
  const site = new Site({ network: { wifi: { router: HOME } } });
  const { air } = site.world.lan;
  site.pass(2000);
  t.like(air, { accessPointOpen: false, tries: 0 });
  t.is(site.raw(site.compose("GET", "/")).status, undefined);
  site.pressSetup();
  t.true(air.accessPointOpen);
  site.token = site.signIn(PASSWORD, { setup: true }).json.token;
  t.like(site.ok("PATCH", "/api/network", HOME), { ssid: "home", passwordSet: true, up: false, setup: true });
  site.steps("wait 601s");
  t.like(air, { accessPointOpen: false, joined: true });
  t.like(site.ok("GET", "/api/network"), { up: true, address: "192.0.2.10", setup: false });
  t.is(site.ok("GET", "/api/status").door.master, null);
});

test("neither a power cut, a lost network nor a stuck button opens the access point", (t) => {
  const site = onWifi();
  site.pressSetup();
  site.world.lan.air.setRouter(undefined);
  site.steps("setup press", "power cut", "wait 20s");
  t.false(site.world.lan.air.accessPointOpen);
  t.is(site.events.filter(({ event }) => event === "setup").length, 1);
});

test("it rejoins by itself, ever more slowly, and the door works meanwhile", (t) => {
  const site = onWifi();
  const { air } = site.world.lan;
  site.steps("card alice 1BEC07EC", "enrol alice", "wait 5s");
  air.setRouter(undefined);
  site.steps("tap alice", "wait 60s");
  t.true(site.events.some(({ granted }) => granted));
  t.is(air.tries, 6);
  air.setRouter(HOME);
  site.steps("wait 30s");
  const changes = site.events.filter(({ event }) => event === "network").map(({ up }) => up);
  t.deepEqual(changes, [true, false, true]);
  t.is(outcome(site.request("GET", "/api/status")), "200");
  site.steps("power cut", "wait 5s");
  t.is(outcome(site.request("GET", "/api/status")), "200");
});

test("a join that never ends is given up and tried again", (t) => {
  const site = onWifi({ ...HOME, silent: true });
  site.pass(5000);
  site.world.lan.air.setRouter(HOME);
  site.pass(32_000);
  t.like(site.world.lan.air, { joined: true, tries: 2 });
});

test("a change of network is answered over the old one, and keeps the password unless given one", (t) => {
  const site = onWifi();
  site.pass(5000);
  t.true(site.ok("PATCH", "/api/network", { ssid: "other" }).up);
  site.world.lan.air.setRouter({ ...HOME, ssid: "other" });
  site.pass(5000);
  t.like(site.ok("GET", "/api/network"), { ssid: "other", up: true });
});

function ntpReply(request, unixMs) {
  const reply = Buffer.alloc(48);
  reply.set([0x24, 2]);
  reply.set(request.subarray(40, 48), 24);
  reply.writeUInt32BE((Math.floor(unixMs / 1000) + 2_208_988_800) % 2 ** 32, 40);
  return reply;
}

test("NTP sets the clock past 2036 and applies the schedules, and only a real step is recorded", (t) => {
  let baseMs = Date.UTC(2040, 0, 2, 9);
  const asked = [];
  const answerDatagram = (host, port, packet) => {
    asked.push(`${host}:${port}`);
    const forged = ntpReply(new Uint8Array(48), Date.UTC(2030, 0, 1));
    return asked.length === 1 ? [] : [new Uint8Array(3), forged, ntpReply(packet, baseMs + site.world.nowMs)];
  };
  const site = Site.open({ network: { answerDatagram } });
  const records = () => site.events.filter(({ by }) => by === "ntp").length;
  site.steps("schedule open Mon-Sun 08:00-18:00", "set unlockSchedule open");
  t.deepEqual(asked, []);
  site.ok("PATCH", "/api/network", { timeServer: "time.example" });
  site.pass(16_000);
  t.like(site.ok("GET", "/api/status"), { localTime: "2040-01-02 09:00", released: true });
  baseMs += 20_000;
  site.steps("wait 150m");
  t.deepEqual([asked, records()], [Array(4).fill("time.example:123"), 1]);
  t.true(Math.abs(site.world.controller.unit.clock.unixMs - baseMs - site.world.nowMs) < 2000);
  baseMs += 600_000;
  site.steps("wait 1h");
  t.is(records(), 2);
});

test("a time server that does not know the time is not believed, nor is noise", (t) => {
  const random = new Random(5);
  const request = random.bytes(48);
  const nonce = request.subarray(40);
  const good = ntpReply(request, Date.UTC(2027, 0, 1));
  t.is(timeOfReply(good, nonce), Date.UTC(2027, 0, 1));
  for (const [at, byte] of [
    [0, 0xe4],
    [0, 0x23],
    [1, 0],
    [1, 16],
  ])
    t.is(timeOfReply(good.with(at, byte), nonce), undefined);
  for (let round = 0; round < 500; round++)
    t.is(timeOfReply(random.bytes(random.below(80)), nonce), undefined);
});

test("the radio starts, rejoins and opens its access point between two exchanges", (t) => {
  const site = onWifi();
  const { air } = site.world.lan;
  for (let phase = 0; phase < 12; phase++) {
    site.steps("power cut", `wait ${500 + phase}ms`);
    if (phase % 2) site.pressSetup();
    site.pass(5000);
    t.like(air, { joined: true, accessPointOpen: phase % 2 === 1 });
    air.setRouter(HOME);
    site.pass(1500);
  }
  t.deepEqual(site.violations, []);
});

test("starting the radio does not lengthen an unlock", (t) => {
  const site = Site.open({ network: { wifi: { router: HOME } }, settings: { unlockMs: 1200 } });
  site.call("setNetwork", HOME);
  site.call("unlock");
  site.pass(6000);
  const [opened, shut] = site.events.filter(({ event }) => event === "relay");
  t.true(shut.ms - opened.ms < 1210);
  t.true(site.world.lan.air.joined);
});
