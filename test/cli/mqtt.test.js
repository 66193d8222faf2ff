/** The desk's commands against simulated units, over real sockets on loopback. */

import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import test from "ava";
import { UnitClient } from "#desk/client/unit-client";
import { readSiteKey } from "#desk/site/key";
import { LanBridge } from "#sim/node/lan-bridge";
import { Pacer } from "#sim/node/pacer";
import { PASSWORD, Site } from "../api/support.js";
import { jsonLines, scratch, scratchSite, wicket } from "../desk/site/support.js";
import { eventually, freePort, listen, startAedes } from "../mqtt/loopback.js";
import { numbers } from "../mqtt/support.js";

const CARDS = "uid,name,enabled\n1BEC07EC,Zoë,yes\n2BEC07EC,Bob,no\n";

/** A till that has made a sale, from now on in real time. */
async function startTill(t, folder, mqtt, ...steps) {
  const till = Site.open({ settings: { mode: "till" }, siteKey: readSiteKey(join(folder, "site.key")) });
  till.call("setPassword", { role: "admin", password: PASSWORD });
  till.steps(
    "card ann 1BEC07EC",
    "enrol ann",
    "topup 900",
    "tap ann",
    "wait 1s",
    "sale 250",
    "tap ann",
    "wait 1s",
    ...steps,
  );
  if (mqtt) till.call("setMqtt", mqtt);
  const bridge = await LanBridge.open({ host: "127.0.0.1", port: 0 });
  const pacer = new Pacer(till.world.timeline, (error) => t.fail(error.stack));
  bridge.attach(till.world.lan, pacer);
  t.teardown(() => (pacer.stop(), bridge.close()));
  return { ...till, url: bridge.url, storage: till.world.controller.unit.storage };
}

test("a list is published, and a ledger collected, acknowledged and reconciled", async (t) => {
  const folder = scratchSite(t);
  const broker = await startAedes();
  t.teardown(broker.close);
  const mqtt = { host: "localhost", port: broker.port, unit: "canteen", user: "canteen", password: "hush" };
  const { storage } = await startTill(t, folder, mqtt);
  writeFileSync(join(folder, "cards.csv"), CARDS);
  writeFileSync(join(folder, "secret"), "hush\n");
  const access = `mqtt://desk@127.0.0.1:${broker.port} --password-file secret`;
  await eventually("the till", () => broker.from("canteen", "ledger").length > 0);

  t.regex(
    (await wicket(folder, `list publish ${access} --wait 90`)).stdout,
    /2 cards.*\ncanteen: has the list/,
  );
  t.false(storage.cards.find(0x2bec07ec).enabled);
  t.like(await wicket(folder, `collect ${access} --out site.jsonl --once --acknowledge`), {
    code: 0,
    stderr: "",
  });
  const seqs = jsonLines(readFileSync(join(folder, "site.jsonl"), "utf8")).map(({ seq }) => seq);
  t.deepEqual(seqs, numbers(1, storage.ledger.nextSeq - 1));
  t.is(storage.ledger.moneyUsage, 0);
  const report = JSON.parse((await wicket(folder, "reconcile site.jsonl --json")).stdout);
  t.like(report, { balanced: true, totals: { sales: 250, onCards: 650 } });
});

test("a unit gets its own part of a list with rights by door, and loses a till's when it becomes a door", async (t) => {
  const folder = scratchSite(t);
  const broker = await startAedes();
  t.teardown(broker.close);
  const mqtt = { host: "localhost", port: broker.port, unit: "canteen", user: "canteen", password: "hush" };
  const { url, token, storage } = await startTill(t, folder, mqtt);
  const names = () => Array.from(storage.cards.list(), ({ name }) => name);
  writeFileSync(join(folder, "cards.csv"), "uid,name,doors\n1BEC07EC,Zoë,front\n2BEC07EC,Bob,gate\n");
  writeFileSync(join(folder, "secret"), "hush\n");
  writeFileSync(join(folder, "token"), token);
  await eventually("the till", () => broker.from("canteen", "ledger").length > 0);
  const { stdout } = await wicket(
    folder,
    `list publish mqtt://desk@127.0.0.1:${broker.port} --password-file secret --wait 90`,
  );
  t.regex(
    stdout,
    /for canteen: 2 cards\n {2}for front: 1 card\n[^]*shared: 0 cards.*\ncanteen: has the list/,
  );
  t.deepEqual(names(), ["Zoë", "Bob"]);

  t.regex((await wicket(folder, `keys gate ${url} --token-file token`)).stderr, /opens for no card until/);
  t.deepEqual(names(), []);
  const upload = `list import cards.csv --url ${url} --token-file token`;
  t.regex((await wicket(folder, upload)).stderr, /is a door, and "canteen" is a till/);
  const client = new UnitClient(url);
  client.useToken(token);
  await client.request("PATCH", "mqtt", { host: "", password: "", unit: "gate" });
  t.like(await wicket(folder, upload), { code: 0, stderr: "" });
  t.deepEqual(names(), ["Bob"]);
});

test("a published list and an import name the cards that a unit still bars", async (t) => {
  const folder = scratchSite(t);
  const broker = await startAedes();
  t.teardown(broker.close);
  const mqtt = { host: "localhost", port: broker.port, unit: "canteen", user: "canteen", password: "hush" };
  const revoking = [
    "card bob 2BEC07EC",
    "card stranger 3BEC07EC",
    "revoke ann",
    "revoke bob",
    "revoke stranger",
  ];
  const { url, token, storage } = await startTill(t, folder, mqtt, ...revoking);
  writeFileSync(join(folder, "cards.csv"), CARDS);
  writeFileSync(join(folder, "token"), token);
  await eventually("the till", () => broker.from("canteen", "revoked").length > 0);

  writeFileSync(join(folder, "secret"), "hush\n");
  const access = `mqtt://desk@127.0.0.1:${broker.port} --password-file secret`;
  const published = await wicket(folder, `list publish ${access} --wait 90`);
  t.regex(
    published.stderr,
    /^warning: canteen still bars 2 cards revoked there \(1BEC07EC, 3BEC07EC\);.*\n$/,
  );
  t.is(published.code, 0);
  t.deepEqual(
    [storage.cards.listed(0x1bec07ec).enabled, storage.cards.find(0x1bec07ec).enabled],
    [true, false],
  );

  const imported = await wicket(folder, `list import cards.csv --url ${url} --token-file token --json`);
  t.regex(
    imported.stderr,
    /^warning: the unit still bars 2 cards revoked there \(1BEC07EC, 3BEC07EC\);.*\n$/,
  );
  t.like(JSON.parse(imported.stdout), { unchanged: 2, revokedAtUnit: ["1BEC07EC", "2BEC07EC", "3BEC07EC"] });
});

test("list and ledger take a unit's URL", async (t) => {
  const folder = scratchSite(t);
  const { url, token, storage } = await startTill(t, folder);
  writeFileSync(join(folder, "new.csv"), CARDS);
  writeFileSync(join(folder, "token"), token);
  writeFileSync(join(folder, "password"), `${PASSWORD}\r\n`);
  t.regex(
    (await wicket(folder, `list import new.csv --url ${url} --token-file token`)).stdout,
    /has 2 cards/,
  );
  const [list, ledger] = await Promise.all([
    wicket(folder, `list export --url ${url} --password-file password`),
    wicket(folder, `ledger ${url} --token-file token --out till.jsonl --acknowledge`),
  ]);
  t.regex(list.stdout, /1BEC07EC,Zoë,yes.*\s+2BEC07EC,Bob,no/);
  t.like(ledger, { code: 0, stderr: "" });
  t.is(jsonLines(readFileSync(join(folder, "till.jsonl"), "utf8")).length, storage.ledger.acknowledgedSeq);
  t.like(await wicket(folder, `keys front ${url} --token-file token`), { code: 0, stderr: "" });
  t.deepEqual(Object.keys(storage.settings.read("keys")), ["version", "door", "list", "own"]);
  t.like(storage.settings.read("settings"), { mode: "door" });
});

test("a short reply, a missing or wrong password and an absent broker are each one line", async (t) => {
  const folder = scratch(t);
  const server = createServer((request, response) =>
    response.end(request.url.endsWith("status") ? '{"ledger":{"lastSeq":9}}' : '{"records":[{"seq":1'),
  );
  const url = `http://127.0.0.1:${await listen(server)}`;
  const broker = await startAedes();
  t.teardown(() => (server.close(), broker.close()));
  writeFileSync(join(folder, "token"), "abc");
  const cases = [
    [`ledger ${url} --token-file token`, 1, /cut short/],
    [`ledger ${url}`, 2, /set WICKET_TOKEN/],
    [`collect mqtt://desk@127.0.0.1:${broker.port} --password-file token --out a`, 2, /check the user/],
    [`collect mqtt://127.0.0.1:${await freePort()} --out b`, 1, /ECONNREFUSED.*check the address/],
  ];
  const check = async ([line, code, message]) => {
    const result = await wicket(folder, line);
    t.is(result.code, code, line);
    t.regex(result.stderr, /^error: .*\n$/);
    t.regex(result.stderr, message);
  };
  await Promise.all(cases.map(check));
});
