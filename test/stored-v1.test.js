// A door, a till and their cards as format version 1 stores them. Every later release must pass this unchanged.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import test from "ava";
import { PAYMENT_KINDS } from "#src/model/payments";
import * as records from "#src/model/records";
import { Card } from "#sim/card/card";
import { ALICE, BOB, Site } from "./support/site.js";

const STORED = JSON.parse(gunzipSync(readFileSync(new URL("fixtures/units/v1.json.gz", import.meta.url))));
const siteKey = { key: Uint8Array.from({ length: 16 }, (_, i) => i), version: 1 };

function open(unit, options) {
  const partitions = Object.entries(STORED[unit]).map(([name, text]) => [
    name,
    new Uint8Array(Buffer.from(text, "base64")),
  ]);
  const site = new Site({ flash: Object.fromEntries(partitions), siteKey, ...options });
  for (const [name, hex] of Object.entries(STORED.cards))
    site.world.cards.set(name, Card.fromImage(Buffer.from(hex, "hex")));
  return site;
}

test("a door opens with its settings, list, counters, master card, lockdown and ledger", (t) => {
  const site = open("door", { network: {} });
  t.like(site.call("getStatus"), { problems: [], door: { lockdown: true, master: BOB } });
  t.like(site.call("signIn", { password: "correct horse" }), { role: "admin" });
  t.deepEqual(site.call("listCards").cards, [
    { uid: ALICE, name: "alice", enabled: true, schedule: "office", until: "2040-01-01" },
  ]);
  const monday = "lockdown off; clock 2027-03-29T06:10:00Z; tap stale; wait 1s; tap alice";
  t.deepEqual(site.play(`${monday}; wait 1s; clock 2027-03-30T06:10:00Z; tap alice`).reasons, [
    "clone",
    "ok",
    "schedule",
  ]);
  const { 0: boot, 6: access, 7: door, 9: alarm, 13: admin } = site.records;
  t.like(boot, { seq: 1, time: null, type: "boot", cause: "power-on" });
  t.like(access, { time: "2027-03-29T06:10:00Z", type: "access", uid: ALICE, granted: true, reason: "ok" });
  t.like(door, { type: "door", action: "opened" });
  t.like(alarm, { type: "alarm", kind: "forced", active: true });
  t.like(admin, { type: "admin", action: "master-set", by: "setup button", uid: BOB });
});

test("a till opens with its ids, its debt to a card and its ledger", (t) => {
  const site = open("till");
  t.like(site.call("getPayment", { id: "paid" }), { outcome: "done", balance: 750, seq: 7 });
  t.is(site.balance("alice"), 710);
  t.deepEqual(site.play("wait 1s; tap alice").payments, [
    "sale cancelled had-paid",
    "sale cancelled returned",
  ]);
  t.is(site.balance("alice"), 750);
  const { 5: intent, 6: payment, 11: settlement, 12: check } = site.records;
  const card = { till: 7, uid: ALICE, foundBalance: 1000, foundCounter: 39088802, foundTill: 7 };
  t.like(intent, { type: "intent", ...card, kind: "sale", amount: 250, id: "paid", delta: -250 });
  t.like(payment, {
    type: "payment",
    ...card,
    outcome: "done",
    intent: 6,
    change: -250,
    balance: 750,
    counter: 39088803,
  });
  t.like(settlement, {
    type: "settlement",
    intent: 9,
    result: "not-written",
    abandoned: true,
    counter: 39088805,
  });
  t.like(check, { type: "check", foundTill: 65535, reason: "ok", balance: 750 });
});

test("the names that records store by position keep their places", (t) => {
  const lists = {
    ADMIN_ACTIONS:
      "card-listed card-revoked card-removed card-issued card-bound list-replaced master-set settings schedule holidays clock lockdown-on lockdown-off export-acknowledged keys issue-failed credentials restored",
    ALARMS: "forced held-open reader-down clone storage ledger-filling",
    BOOT_CAUSES: "unknown power-on watchdog crash restart brown-out",
    DOOR_ACTIONS: "exit-button remote-unlock schedule-unlock schedule-lock opened closed",
    OUTCOMES: "done declined unconfirmed cancelled",
    PAYMENT_KINDS: "sale topup refund",
    REASONS:
      "ok unknown-card disabled not-yet-valid expired schedule no-clock lockdown not-genuine clone several-cards unsupported-card unreadable not-set-up storage insufficient-funds sale-limit card-limit ledger-full wrong-card timeout replaced by-request had-paid returned power-cut card-left partly-returned cannot-tell pulse-owed",
    SETTLEMENTS: "not-written unknown",
  };
  for (const [list, names] of Object.entries(lists))
    t.true(`${{ ...records, PAYMENT_KINDS }[list].join(" ")} `.startsWith(`${names} `), list);
});
