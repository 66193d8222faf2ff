/** What is too long to hold: lists, uploads, backups and events. */

import test from "ava";
import { Client, Site, manyCards, outcome } from "./support.js";

const SPANS = [{ days: "Mon-Fri", hours: "08:00-18:00" }];

function withCards(count) {
  const site = Site.open();
  const cards = manyCards(count);
  site.ok("PUT", "/api/cards", { cards });
  return { site, cards };
}

test("5,000 cards go in and come out whole, by pages and by search", (t) => {
  const { site, cards } = withCards(5000);
  t.is(JSON.stringify(site.ok("GET", "/api/cards")), JSON.stringify({ count: 5000, cards }));
  const first = site.ok("GET", "/api/cards?limit=50");
  t.deepEqual(
    [...first.cards, ...site.ok("GET", `/api/cards?limit=16&after=${first.next}`).cards],
    cards.slice(0, 66),
  );
  t.deepEqual(site.ok("GET", "/api/cards?search=BER+499&limit=3"), {
    count: 5000,
    cards: [499, 4990, 4991].map((index) => cards[index]),
    next: cards[4991].uid,
  });
  t.deepEqual(site.violations, []);
});

test("a list that is wrong, short or cut off leaves the old one, and blocks nothing", (t) => {
  const { site, cards } = withCards(3);
  const many = manyCards(100);
  for (const [body, message] of [
    [{ cards: many.with(70, many[0]) }, /^card 71: .*ascending/],
    [{ cards: many.with(99, { uid: "20000000", schedule: "none" }) }, /^card 100: there is no schedule/],
    [{ cards: many, count: 101 }, /count is 101, but 100/],
    [{}, /cards must be a list/],
    [JSON.stringify({ cards: many }).slice(0, -1), /ends in the middle/],
  ])
    t.regex(site.request("PUT", "/api/cards", body).json.error, message);

  const half = site.compose("PUT", "/api/cards", { cards: many }).slice(0, 3000);
  for (const interrupt of [
    (client) => client.connection.close(),
    () => site.pass(11_000),
    () => site.steps("power cut"),
  ]) {
    const client = new Client(site.world).send(half);
    site.pass(600);
    t.is(outcome(site.request("DELETE", "/api/cards/10000000")), "409 replacing");
    interrupt(client);
    t.deepEqual(site.ok("GET", "/api/cards").cards, cards);
    site.ok("PUT", `/api/cards/${cards[0].uid}`, cards[0]);
  }
});

test("the ledger is read by cursor from either end", (t) => {
  const site = Site.open();
  for (let index = 0; index < 68; index++) site.call("setLockdown", { on: index % 2 === 0 });
  const numbers = ({ records, next }) => [records.map(({ seq }) => seq), next];
  const all = Array.from({ length: 70 }, (_, index) => index + 1);
  t.deepEqual(numbers(site.ok("GET", "/api/ledger")), [all, undefined]);
  t.deepEqual(numbers(site.ok("GET", "/api/ledger?from=5&limit=32")), [all.slice(4, 36), 37]);
  t.deepEqual(numbers(site.ok("GET", "/api/ledger?backward=true&limit=2")), [[70, 69], 68]);
  t.deepEqual(numbers(site.ok("GET", "/api/ledger?from=71")), [[], undefined]);
});

function furnishedBackup() {
  const site = Site.open({ settings: { trust: "uid", zone: "CET-1" } });
  for (const name of ["gone", "office", "night"]) site.call("putSchedule", { name, spans: SPANS });
  site.call("setHolidays", { holidays: ["2027-12-25"] });
  site.ok("PUT", "/api/cards", {
    cards: manyCards(40, (index) => ({
      name: `"李" \\ 😀 ${index}`,
      schedule: ["office", "night", "gone"][index % 3],
    })),
  });
  site.call("removeSchedule", { name: "gone" });
  return site.ok("GET", "/api/backup");
}

test("a backup restores on another unit, with its fields in any order", (t) => {
  const backup = furnishedBackup();
  t.is(backup.count, 40);
  const site = Site.open();
  for (const name of ["night", "other"]) site.call("putSchedule", { name, spans: [] });
  t.deepEqual(site.ok("POST", "/api/restore", JSON.stringify({ cards: [], ...backup }, null, 2)), {
    count: 40,
  });
  site.steps("power cut");
  t.deepEqual(site.ok("GET", "/api/backup"), backup);
});

function withLostSchedule() {
  const site = Site.open({ settings: { trust: "uid" } });
  site.steps("card alice 1BEC07EC", "schedule cleaners Sun 05:00-06:00", "enrol alice schedule cleaners");
  const { settings } = site.world.esp32.hardware.flash;
  settings[Buffer.from(settings).lastIndexOf("cleaners")] = 0;
  site.steps("power cut", "wait 1s");
  return site;
}

test("a restore that is cut short gives no card of a lost schedule another", (t) => {
  const backup = furnishedBackup();
  const site = withLostSchedule();
  const { timeline, controller } = site.world;
  site.begin("POST", "/api/restore", backup);
  const { configuration } = controller.unit;
  site.world.esp32.onFlash = () => configuration.schedules.byName("office") && site.world.powerCut();
  timeline.runUntil(timeline.nowUs + 60e6, () => site.world.controller !== controller);
  site.world.esp32.onFlash = undefined;
  site.pass(2000);
  t.is(site.ok("GET", "/api/schedules").schedules.length, 2);
  t.is(site.call("getCard", { uid: "1BEC07EC" }).schedule, "(removed)");
});

test("no first schedule is made while the card list cannot be read to its end", (t) => {
  const site = withLostSchedule();
  site.world.esp32.onFlash = (_, partition) => {
    if (partition === "cards") throw new Error("the flash has failed");
  };
  t.is(outcome(site.request("PUT", "/api/schedules/office", { spans: SPANS })), "500 damaged");
  t.deepEqual(site.ok("GET", "/api/schedules").schedules, []);
});

test("a backup with any fault changes nothing", (t) => {
  const backup = furnishedBackup();
  const { site } = withCards(2);
  const before = site.ok("GET", "/api/backup");
  for (const fault of [
    { cards: backup.cards.slice(1) },
    { count: undefined },
    { version: 2 },
    { settings: {} },
    { trust: "uid" },
    { settings: { mode: "door", unlockMs: 0 } },
    { settings: { mode: "door", unlockSchedule: "missing" } },
    { holidays: ["2027-02-30"] },
    { schedules: [...backup.schedules, backup.schedules[0]] },
    { schedules: undefined },
    { schedules: [{ name: "office", spans: ["Mon 08:00-18:00"] }] },
    { schedules: Array.from({ length: 17 }, (_, index) => ({ name: `s${index}`, spans: [] })) },
    { cards: backup.cards.map((card, index) => ({ ...card, schedule: `s${index}` })) },
  ])
    t.is(outcome(site.request("POST", "/api/restore", { ...backup, ...fault })), "400 invalid");
  t.deepEqual(site.ok("GET", "/api/backup"), before);
});

test("the largest calendar fits a backup, beside every password, token and network setting", (t) => {
  const site = Site.open();
  const spans = Array(14).fill({ days: "Mon,Wed,Fri,Sun,Hol", hours: "22:00-23:30" });
  for (let index = 0; index < 12; index++)
    site.ok("PUT", `/api/schedules/${"s".repeat(22)}${index}`, { spans });
  site.ok("PUT", "/api/holidays", {
    holidays: Array.from({ length: 100 }, (_, index) => `${2027 + index}-01-01`),
  });
  for (let index = 1; index < 8; index++)
    site.call("createToken", { name: `${index}`.repeat(18), role: "cashier" });
  for (const role of ["admin", "cashier"]) site.call("setPassword", { role, password: `${role} password` });
  site.call("setNetwork", {
    ssid: "s".repeat(32),
    password: "p".repeat(63),
    hostName: "h".repeat(63),
    timeServer: "t".repeat(63),
  });
  t.deepEqual(site.ok("POST", "/api/restore", site.ok("GET", "/api/backup")), { count: 0 });
});

test("a backup breaks off if the list changes under it", (t) => {
  const { site, cards } = withCards(300);
  const client = site.begin("GET", "/api/backup");
  while (!client.reply.status) site.pass(10);
  site.call("removeCard", { uid: cards[299].uid });
  t.like(site.replyTo(client), { status: 200, complete: false });
});

test("a long poll gives each event once, tells of lost ones, and at most two wait", (t) => {
  const site = Site.open();
  const poll = (after, wait = 20) => `/api/events?after=${after}&wait=${wait}`;
  const { next } = site.ok("GET", "/api/events");
  t.deepEqual(site.ok("GET", poll(next, 1)), { events: [], next, missed: false, pauseMs: 0 });
  const [kept, gone] = [1, 2].map(() => site.begin("GET", poll(next)));
  site.pass(12_000);
  t.is(site.ok("GET", poll(next)).pauseMs, 1000);
  gone.connection.close();
  t.is(site.ok("GET", poll(next, 1)).pauseMs, 0);
  site.call("unlock");
  const news = site.replyTo(kept).json;
  t.like(news.events, [
    { event: "door", action: "remote-unlock" },
    { event: "lock", released: true },
  ]);
  t.like(site.ok("GET", poll(news.next)).events, [{ event: "lock", released: false }]);
  for (let index = 0; index < 30; index++) site.call("setLockdown", { on: index % 2 === 0 });
  t.like(site.ok("GET", poll(news.next)), { missed: true, events: { length: 24 } });
  site.steps("power cut");
  t.true(site.ok("GET", poll(next)).missed);
});

test("the last payment is known after a power cut", (t) => {
  const site = Site.open({ settings: { mode: "till" } });
  t.is(outcome(site.request("GET", "/api/till/last-payment")), "404 not-found");
  site.steps("card alice 1BEC07EC", "enrol alice", "topup 700", "tap alice", "power cut");
  t.like(site.ok("GET", "/api/till/last-payment"), {
    kind: "topup",
    outcome: "done",
    uid: "1BEC07EC",
    balance: 700,
  });
});
