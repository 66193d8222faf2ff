// An administrator's slip or bad luck must not let anyone in.
import test from "ava";
import { Client, Site, manyCards, outcome } from "./support.js";

const CARD = "/api/cards/1BEC07EC";

test("no power cut in a restore leaves the door unlocked in hours that neither setup unlocks", (t) => {
  const site = Site.open({ rtc: true });
  site.steps("clock 2027-01-04T22:00:00Z", "schedule office Mon 08:00-23:00");
  const backup = site.ok("GET", "/api/backup");
  for (let ms = 0; ms < 700; ms += 20) {
    site.call("putSchedule", { name: "office", spans: [{ days: "Mon", hours: "08:00-09:00" }] });
    site.steps("set unlockSchedule office", "wait 1s");
    site.begin("POST", "/api/restore", backup);
    site.steps(`wait ${ms}ms`, "power cut", "wait 500ms");
  }
  t.true(site.events.some(({ action }) => action === "restored"));
  t.false(site.events.some(({ event }) => event === "relay"));
});

test("a restore leaves a till its own number", (t) => {
  const backup = Site.open({ settings: { mode: "till", tillId: 7 } }).ok("GET", "/api/backup");
  const site = Site.open({ settings: { tillId: 8 } });
  site.ok("POST", "/api/restore", backup);
  t.like(site.ok("GET", "/api/settings"), { mode: "till", tillId: 8 });
});

test("a revoked card is enabled only by saying so", (t) => {
  const site = Site.open();
  site.ok("POST", `${CARD}/revoke`);
  t.is(outcome(site.request("PUT", CARD)), "400 invalid");
  t.like(site.ok("PUT", CARD, { name: "Lost" }), { enabled: false });
  t.like(site.ok("PUT", CARD, { enabled: true }), { enabled: true });
});

test("an enrolment passes over members and revoked cards that happen to tap", (t) => {
  const site = Site.open();
  site.steps(
    "card member 11111111",
    "card lost 22222222",
    "card new 33333333",
    "enrol member",
    "revoke lost",
  );
  site.ok("POST", "/api/enrolment", { name: "Newcomer" });
  site.steps("tap member", "tap lost", "tap new 2s");
  const cards = site.ok("GET", "/api/cards").cards.map(({ name, enabled }) => `${name} ${enabled}`);
  t.deepEqual(cards, ["member true", " false", "Newcomer true"]);
});

test("an enrolment issues a listed card that is blank, and leaves its entry and any purse alone", (t) => {
  for (const mode of ["door", "till"]) {
    const site = Site.open({ settings: { mode } });
    const entry = { uid: "11111111", name: "Bob", enabled: true, from: "2020-01-01" };
    site.steps("clock 2027-01-04T12:00:00Z", "card bob 11111111");
    site.ok("PUT", "/api/cards/11111111", entry);
    const addNewcomer = () => site.ok("POST", "/api/enrolment", { name: "Newcomer", from: null });
    addNewcomer();
    site.steps("tap bob 2s", "wait 500ms");
    t.false(site.ok("GET", "/api/status").enrolling);
    t.deepEqual(site.ok("GET", "/api/cards").cards, [entry]);
    t.like(
      site.events.findLast(({ event }) => event === "admin"),
      { action: "card-listed", detail: "entry kept" },
    );
    if (mode === "till") site.steps("topup 700", "tap bob", "wait 500ms");
    addNewcomer();
    site.steps("tap bob", "wait 500ms");
    t.true(site.ok("GET", "/api/status").enrolling, "once issued, it is served as usual");
    const tap = site.events.findLast(({ event }) => event === (mode === "till" ? "check" : "access"));
    t.like(tap, mode === "till" ? { balance: 700 } : { granted: true });
  }
});

test("a unit tells its name to its own page before sign-in, and keeps it through a restore", (t) => {
  const site = Site.open();
  const ask = (headers) => site.request("GET", "/name", undefined, { token: null, headers });
  t.deepEqual(ask().json, { name: "" });
  const backup = site.ok("GET", "/api/backup");
  site.ok("PUT", "/api/name", { name: " Tür <1> " });
  for (const name of [undefined, 7, "a\nb", "x".repeat(65)])
    t.is(outcome(site.request("PUT", "/api/name", { name })), "400 invalid");
  site.ok("POST", "/api/restore", backup);
  site.steps("power cut", "wait 2s");
  t.deepEqual(ask().json, { name: "Tür <1>" });
  t.is(outcome(ask({ Origin: "http://elsewhere.example" })), "403 cross-site");
});

test("a limit beside the cards, and not in one, is an error", (t) => {
  const body = { until: "2020-01-01", cards: [{ uid: "11223344" }] };
  t.is(outcome(Site.open().request("PUT", "/api/cards", body)), "400 invalid");
});

test("a card whose schedule has been removed goes out and in again, and stays shut out", (t) => {
  const site = Site.open({ settings: { trust: "uid" } });
  site.steps(
    "clock 2027-01-04T12:00:00Z",
    "schedule s Mon-Sun 00:00-24:00",
    "card a 1BEC07EC",
    "enrol a schedule s",
  );
  site.ok("DELETE", "/api/schedules/s");
  site.ok("PUT", "/api/cards", site.ok("GET", "/api/cards"));
  site.steps("schedule s Mon-Sun 00:00-24:00", "tap a");
  t.like(
    site.events.findLast(({ event }) => event === "access"),
    { reason: "schedule" },
  );
});

test("a lockdown gets through at once past long polls, downloads, an upload and stalled cashiers", (t) => {
  const site = Site.open();
  const cards = manyCards(1000);
  site.ok("PUT", "/api/cards", { cards });
  const cashier = site.call("createToken", { name: "cashier", role: "cashier" });
  const poll = () => site.begin("GET", `/api/events?wait=25&after=${site.ok("GET", "/api/events").next}`);
  const stalled = () =>
    new Client(site.world).send(site.compose("POST", "/api/till/sale", { amount: 1 }, cashier).slice(0, -2));
  const crowds = [
    () => [poll(), poll(), site.begin("GET", "/api/cards"), site.begin("GET", "/api/backup")],
    () => [1, 2, 3, 4].map(stalled),
    () => [site.begin("PUT", "/api/cards", { cards })],
  ];
  for (const gather of crowds) {
    const crowd = gather();
    site.pass(300);
    const startMs = site.world.nowMs;
    const headers = { "Content-Length": undefined, "Transfer-Encoding": "chunked" };
    t.is(site.request("PUT", "/api/door/lockdown", 'b\r\n{"on":true}\r\n0\r\n\r\n', { headers }).status, 200);
    t.true(site.world.nowMs - startMs < 1000);
    for (const client of crowd) client.connection.close();
    site.pass(500);
  }
});

test("a secure door with no key is not healthy", (t) => {
  const site = Site.open();
  site.call("setKeys", { version: 1 });
  t.regex(site.ok("GET", "/api/health").problems.join(), /no key/);
});
