import { readFileSync } from "node:fs";
import test from "ava";
import { UNIT_READS, UNIT_WRITES } from "#desk/fleet/index";
import { signerOf } from "#desk/fleet/signers";
import { signList } from "#desk/mqtt/signed-list";
import { aes } from "#offline/aes";
import { ownKey, unitKeys } from "#offline/keys";
import { Random } from "#sim/random";
import { MAX_HOLIDAYS, MAX_SPANS } from "#src/core/schedules";
import { Signer } from "#src/net/mqtt/signer";
import { MAX_PRODUCTS } from "#src/operations/product-list";
import { manyCards } from "../api/support.js";
import { ConnectedSite, numbers, signerFor, topicOf } from "../mqtt/support.js";
import { Hub, hubbedSite } from "./support.js";

const unlocks = (site) => site.recorded({ action: "remote-unlock" }).length;
const textsOn = (site, kind) =>
  site.published.filter(({ topic }) => topic === topicOf(kind)).map(({ text }) => text);

test("a unit's own key depends on the site, the name and the generation, and stays as it was released", (t) => {
  const site = { key: new Uint8Array(16).fill(1), version: 1 };
  const others = [ownKey(site, "front", 2), ownKey(site, "back"), ownKey({ ...site, version: 2 }, "front")];
  t.is(new Set([ownKey(site, "front"), ...others]).size, 4);
  t.is(ownKey(site, "front"), "260DAD21365F561ACA8DD9576CB6E0C0");
  t.is(
    signerOf(ownKey(site, "front"), "request").sign({ id: "1" }),
    '6C95457E203932C895B3E4022C7DC2A4 {"id":"1"}',
  );
});

test("the hub's signer agrees with a unit's at every length, and refuses any changed or missing byte", (t) => {
  const random = new Random(1);
  for (const use of ["request", "reply", "state", "record", "session"]) {
    const own = ownKey({ key: new Uint8Array(16).fill(random.below(256)), version: 1 }, "front");
    const [hubs, units] = [signerOf(own, use), new Signer(aes, { own }, use)];
    for (let length = 0; length <= 66; length++) {
      const bytes = Uint8Array.from({ length }, () => random.below(256));
      t.is(hubs.tag(bytes), units.tag(bytes));
    }
    const signed = Buffer.from(units.sign({ name: "Zoë 🙂" }));
    t.is(hubs.sign({ name: "Zoë 🙂" }), String(signed));
    for (let at = 0; at < signed.length; at++) {
      t.is(hubs.verify(signed.subarray(0, at)), undefined);
      // Neither looks at the space after the tag.
      if (at !== 32) t.is(hubs.verify(signed.with(at, signed[at] ^ 1)), undefined);
    }
    t.deepEqual(hubs.verify(signed), signed.subarray(33));
  }
});

test("a hub runs operations as an admin, with commands off, and hears why one is refused", (t) => {
  const { site, hub, link } = hubbedSite();
  t.is(hub.ask("getStatus").mode, "door");
  hub.ask("setLockdown", { on: true }, "Ann");
  t.is(site.recorded({ by: "Ann" }).length, 1);
  hub.until(() => link.state.lockdown, 1000);
  t.like(hub.ask("unlock"), { code: "refused", message: "the door is in lockdown: end that first" });
  t.is(hub.ask("constructor").code, "not-found");
  t.is(hub.ask("updateFirmware").code, "invalid");
  t.is(hub.ask("replaceCards", { cards: [] }).code, "invalid");
  t.is(hub.ask("putCard", { uid: "1BEC07EC", name: "x".repeat(900) }).code, "too-large");
  const kinds = site.published.filter(({ topic }) => topic.startsWith("wicket/")).map(({ topic }) => topic);
  t.deepEqual(
    kinds.filter((topic) => ![...UNIT_WRITES, "request"].map(topicOf).includes(topic)),
    [],
  );
});

test("the longest products, holidays and schedules go there and back", (t) => {
  const { site, hub } = hubbedSite({}, { settings: { mode: "till" } });
  const products = numbers(1, MAX_PRODUCTS).map((price) => ({ name: `🍺ж"${price}`.padEnd(20, "x"), price }));
  const holidays = numbers(1, MAX_HOLIDAYS).map((index) => `${2000 + index}-12-25`);
  const spans = numbers(10, 9 + MAX_SPANS).map((hour) => ({
    days: "Mon,Wed,Fri",
    hours: `${hour}:00-${hour}:01`,
  }));
  t.deepEqual(hub.ask("setProducts", { products }), { count: MAX_PRODUCTS });
  hub.ask("setHolidays", { holidays });
  hub.ask("putSchedule", { name: "bar", spans });
  t.deepEqual(hub.ask("getProducts"), { products });
  t.deepEqual(hub.ask("getSchedules"), { schedules: [{ name: "bar", spans }], holidays });

  const ca = `-----BEGIN CERTIFICATE-----${"A".repeat(2000)}-----END CERTIFICATE-----`;
  site.call("setMqtt", { ca });
  site.pass(3000);
  t.is(hub.ask("getMqtt").code, "too-large");
});

test("a long list whose first parts went to an earlier connection changes nothing", (t) => {
  const { site, hub } = hubbedSite();
  const holidays = numbers(1, MAX_HOLIDAYS).map((index) => `${2000 + index}-12-25`);
  const signer = signerOf(ownKey(site.world.siteKey, "unit"), "request");
  hub.ask("getHealth");
  hub.link.close();
  const { ticket } = JSON.parse(textsOn(site, "reply").at(-1).slice(33));
  const request = {
    id: "1",
    ticket,
    operation: "setHolidays",
    args: { holidays: holidays.slice(90) },
    part: 1,
  };
  site.broker.publish(topicOf("request"), signer.sign(request));
  site.pass(500);
  t.regex(textsOn(site, "reply").at(-1), /earlier parts/);
  t.deepEqual(site.call("getSchedules").holidays, []);
});

test("a request runs at most once, whatever is lost, repeated or late", (t) => {
  const { site, hub } = hubbedSite();
  const random = new Random(3);
  hub.carry = (_, deliver) => {
    for (let copies = random.below(4); copies > 0; copies--)
      deliver(random.below(3) ? 0 : random.below(3000));
  };
  const outcomes = numbers(1, 60).map((number) => {
    hub.until(() => hub.link.online);
    if (number % 10 === 0) site.pass(41_000);
    const code = hub.ask("unlock", {}, `try ${number}`)?.code;
    return { code, by: `try ${number}` };
  });
  site.pass(5000);
  for (const { code, by } of outcomes) {
    const allowed = { undefined: [1], "no-reply": [0, 1], offline: [0] }[code];
    t.true(allowed.includes(site.recorded({ by }).length), `${by}: ${code}`);
  }
  t.true(outcomes.filter(({ code }) => !code).length > 30);
  t.true(outcomes.some(({ code }) => code === "no-reply"));
});

test("a request that is replayed, held back or signed with another key opens nothing", (t) => {
  const { site, hub } = hubbedSite();
  hub.ask("unlock");
  const used = hub.sent.at(-1);
  hub.ask("getHealth");
  const { ticket } = JSON.parse(textsOn(site, "reply").at(-1).slice(33));
  hub.link.close();
  const send = (text) => (site.broker.publish(topicOf("request"), text, true), site.pass(500));
  const { siteKey } = site.world;
  const request = { id: "1", ticket, operation: "unlock" };
  send(used);
  send(signerOf(ownKey(siteKey, "back"), "request").sign(request));
  send(signerOf(ownKey(siteKey, "unit", 2), "request").sign(request));
  send(signerOf(ownKey(siteKey, "unit"), "reply").sign(request));
  send(signerFor(siteKey, "list").sign(request));
  site.pass(40_000);
  send(signerOf(ownKey(siteKey, "unit"), "request").sign(request));
  t.regex(textsOn(site, "reply").at(-1), /"stale"/);
  send(used);
  site.restart();
  t.is(unlocks(site), 1);
});

test("a request is not sent again to a unit that may have run it before a restart", (t) => {
  const { site, hub } = hubbedSite();
  hub.ask("getHealth");
  hub.carry = (kind, deliver) => kind === "request" && deliver();
  let outcome;
  hub.link.call("unlock", {}, "hub", (error) => (outcome = error));
  hub.until(() => unlocks(site) === 1);
  site.restart();
  hub.carry = (_, deliver) => deliver();
  hub.until(() => outcome);
  t.deepEqual([outcome.code, unlocks(site)], ["no-reply", 1]);
});

test("a hub waits for slow work, and does not take the unit for gone", (t) => {
  const { hub, link } = hubbedSite();
  const { next } = hub.ask("readEvents");
  const quiet = hub.ask("readEvents", { after: next, wait: 25 });
  t.deepEqual([quiet.events, link.online], [[], true]);
});

test("a unit's first schedule gives way to a revocation and to an order, and still gets a number that no card has", (t) => {
  const { site, hub, link } = hubbedSite();
  const cards = manyCards(3000);
  hub.give(cards);
  const { storage, configuration } = site.world.controller.unit;
  // As if the schedules had been lost.
  storage.cards.put({ ...storage.cards.find(parseInt(cards[5].uid, 16)), schedule: 7 });
  const ended = [];
  const call = (operation, args) =>
    link.call(operation, args, "hub", (error) => ended.push(error ?? operation));
  call("putSchedule", { name: "day", spans: [] });
  site.pass(100);
  link.setCards(cards.with(9, { ...cards[9], enabled: false }));
  hub.until(() => !link.cards.waiting.has(cards[9].uid));
  t.deepEqual(ended, []);
  call("setLockdown", { on: true });
  hub.until(() => ended.length === 2);
  t.deepEqual(ended, ["setLockdown", "putSchedule"]);
  t.is(configuration.schedules.byName("day").id, 8);
});

test("a unit that is away is known to be, and is found again", (t) => {
  const { site, hub, link } = hubbedSite();
  site.broker.condition = "down";
  site.broker.hangUp();
  hub.until(() => !link.online);
  t.is(hub.ask("unlock").code, "offline");
  site.broker.condition = "up";
  hub.until(() => link.online, 10_000);
  t.is(unlocks(site), 0);
});

test("records and states count only if this unit signed them, and an old state does not come back", (t) => {
  const { site, hub, link } = hubbedSite();
  const stranger = new Hub(site, site.broker, { key: ownKey(site.world.siteKey, "unit", 2) });
  hub.ask("setLockdown", { on: true });
  site.pass(1000);
  const old = textsOn(site, "signed-state").at(-1);
  hub.ask("setLockdown", { on: false });
  site.pass(1000);
  t.deepEqual(hub.records.slice(-2), site.heard("ledger").slice(-2));
  const record = textsOn(site, "signed-ledger").at(-1);
  t.is(link.take("signed-ledger", Buffer.from(record.replace("hub", "Bob"))), undefined);
  t.is(link.take("signed-ledger", Buffer.from(old)), undefined);
  t.is(link.take("ledger", Buffer.from(record.slice(33))), undefined);
  for (const disturb of [() => undefined, () => site.restart()]) {
    disturb();
    link.take("signed-state", Buffer.from(old));
    t.deepEqual([link.online, link.state.lockdown], [true, false]);
  }
  t.deepEqual(
    [stranger.records, stranger.link.state, stranger.ask("unlock").code],
    [[], undefined, "offline"],
  );
});

test("a claimed unit takes nothing under the shared keys, until it is released", async (t) => {
  const { site, hub, link } = hubbedSite({ hub: false }, { settings: { mode: "till" } });
  const { siteKey } = site.world;
  const claimed = link.claim();
  hub.until(() => link.state.hub);
  await claimed;
  const { id, lastSeq } = site.state.ledger;
  const forge = () => {
    for (const [unit, branch] of [
      [undefined, "wicket/list"],
      ["front", topicOf("list")],
    ]) {
      const { head, parts } = signList(signerFor(siteKey, "list", unit), 1, manyCards(2));
      site.broker.publish(`${branch}/0`, parts[0], true);
      site.broker.publish(`${branch}/head`, head, true);
    }
    site.broker.publish(
      topicOf("acknowledge"),
      signerFor(siteKey, "acknowledge").sign({ ledger: id, seq: lastSeq }),
    );
    site.pass(5000);
    return [site.call("getStatus").cards.count, site.state.ledger.acknowledgedSeq];
  };
  t.deepEqual(forge(), [0, 0]);
  hub.ask("acknowledgeExport", { seq: 1 });
  t.deepEqual(forge(), [0, 1]);
  const released = link.release();
  hub.until(() => !link.state.hub);
  await released;
  t.deepEqual(forge(), [2, lastSeq]);
});

test("a unit without a key of its own cannot be given to a hub, and says no more than before", (t) => {
  const site = new ConnectedSite();
  site.call("setKeys", unitKeys(site.world.siteKey, ["list"]));
  t.throws(() => site.call("setMqtt", { hub: true }), { message: /key of its own/ });
  t.is(new Hub(site, site.broker).ask("unlock").code, "offline");
  t.deepEqual([site.status.connected, textsOn(site, "reply"), textsOn(site, "signed-state")], [true, [], []]);
});

test("a card is enrolled by a tap, and the signed record names it", (t) => {
  const { site, hub } = hubbedSite({}, { settings: { trust: "secure" } });
  hub.ask("enrolNext", { name: "Ann" }, "hub 17");
  site.steps("card ann 1BEC07EC", "tap ann", "wait 2s");
  const told = hub.records.filter(({ by }) => by === "hub 17").map(({ action, uid }) => `${action} ${uid}`);
  t.deepEqual(told, ["card-issued 1BEC07EC", "card-listed 1BEC07EC"]);
});

test("a hub's session never crosses the broker, and ends after 15 minutes of use", async (t) => {
  const { site, link } = hubbedSite();
  const opening = link.openSession();
  site.pass(1000);
  site.token = (await opening).token;
  t.false(JSON.stringify(site.published).toLowerCase().includes(site.token));
  site.spareTheReader();
  const statuses = [0, 14, 1].map(
    (minutes) => (site.pass(minutes * 60_000), site.request("GET", "/api/firmware").status),
  );
  t.deepEqual(statuses, [200, 200, 401]);
});

test("the manual's ACL gives a unit the topics that it uses, and no others", (t) => {
  const manual = readFileSync(new URL("../../docs/reference/mqtt.md", import.meta.url), "utf8");
  const allowed = (right) =>
    [...manual.matchAll(new RegExp(`^pattern ${right} wicket/units/%u/(.*)`, "gm"))].map((it) => it[1]);
  t.deepEqual([allowed("write"), allowed("read"), allowed("readwrite")], [[...UNIT_WRITES], UNIT_READS, []]);
});
