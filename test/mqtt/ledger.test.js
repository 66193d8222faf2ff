import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { CollectorFile } from "#desk/mqtt/collector-file";
import { Collector } from "#desk/mqtt/collector";
import { recordFromJson } from "#desk/ledger/record-fields";
import { reconcile } from "#desk/reconcile/index";
import { recordsOf } from "../desk/reconcile/tills.js";
import { jsonLines, scratch } from "../desk/site/support.js";
import { ConnectedSite, numbers, signerFor, topicOf } from "./support.js";

const TILL = { settings: { mode: "till" } };
const lastSeqOf = ({ world }) => world.controller.unit.storage.ledger.nextSeq - 1;
const caughtUp = (site) => site.until(() => site.status.publishedSeq === lastSeqOf(site));

function addRecords({ world }, count, detail) {
  const { recorder, storage } = world.controller.unit;
  for (let done = 0; done < count; done++) {
    Array.from(storage.prepareLedger());
    recorder.note({ type: "admin", action: "settings", by: "test", detail });
  }
}

/** Runs a collector on the site's broker for a while. */
async function collect(site, path, { signer, ms = 5000, loses = () => false, alters = (text) => text } = {}) {
  const file = await CollectorFile.open(path);
  const warnings = [];
  const send = (topic, text) => {
    site.published.push({ topic, text });
    site.broker.publish(topic, text);
  };
  const broker = { unitTopic: (_, kind) => topicOf(kind), send };
  const collector = new Collector({ broker, file, signer, onWarning: (text) => warnings.push(text) });
  const hear = (topic, text) => loses(text) || collector.take(topic, Buffer.from(alters(text)));
  for (const [topic, text] of site.broker.retained) hear(topic, text);
  site.broker.onPublished = ({ topic, text }) => hear(topic, text);
  for (let passed = 0; passed < ms; passed += 250) {
    collector.review(site.world.nowMs);
    site.pass(250);
  }
  site.broker.onPublished = undefined;
  file.close();
  return { warnings, records: jsonLines(readFileSync(path, "utf8")) };
}

test("records go out in order through outages and power cuts, and the cursor is seldom written", (t) => {
  const site = new ConnectedSite();
  let writes = 0;
  site.world.esp32.onFlash = (operation, partition) =>
    partition === "state" && operation !== "read" && writes++;
  site.broker.condition = "deaf";
  addRecords(site, 100);
  site.pass(1000);
  site.broker.condition = "up";
  site.broker.hangUp();
  site.until(() => site.status.publishedSeq > 40);
  site.restart();
  caughtUp(site);
  const heard = site.heard("ledger");
  t.deepEqual([...new Set(heard.map(({ seq }) => seq))], numbers(1, lastSeqOf(site)));
  t.true(heard.every(({ seq, after, ledger }) => after === seq - 1 && ledger === site.state.ledger.id));
  t.is(writes, 0);

  site.spareTheReader();
  site.pass(301_000);
  site.steps("reader plug");
  site.published = [];
  site.restart();
  t.deepEqual(
    site.heard("ledger").map(({ type }) => type),
    ["boot"],
  );
});

test("a collector recovers what it missed, a torn line too, and doubles nothing", async (t) => {
  const path = join(scratch(t), "site.jsonl");
  const site = new ConnectedSite();
  await collect(site, path);
  appendFileSync(path, '{"unit":"front","ledger":"');
  addRecords(site, 30);
  site.restart();
  let lost = 0;
  const loses = (text) => text.startsWith('{"seq":20,') && lost++ < 2;
  const { records, warnings } = await collect(site, path, { loses, ms: 15_000 });
  t.deepEqual(
    records.map(({ seq }) => seq),
    numbers(1, lastSeqOf(site)),
  );
  t.deepEqual([lost, warnings], [3, []]);
});

test("what the ledger has lost is a gap, and an erased ledger is a new one", async (t) => {
  const path = join(scratch(t), "site.jsonl");
  const site = new ConnectedSite();
  const { ledger } = site.world.esp32.hardware.flash;
  site.broker.condition = "deaf";
  addRecords(site, 1, "damage me");
  addRecords(site, 3);
  const damaged = lastSeqOf(site) - 3;
  ledger[Buffer.from(ledger).indexOf("damage me")] = 0;
  site.steps("power cut");
  site.broker.condition = "up";
  site.broker.hangUp();
  const first = await collect(site, path, { ms: 10_000 });
  t.deepEqual(first.warnings, [`front no longer holds record ${damaged}`]);

  ledger.fill(0xff);
  site.restart();
  const added = (await collect(site, path)).records.slice(first.records.length);
  t.like(added[0], { unit: "front", seq: 1, type: "boot" });
  t.not(added[0].ledger, first.records[0].ledger);
});

test("only a collector with the site's key lets payments give way", async (t) => {
  const path = join(scratch(t), "site.jsonl");
  const site = new ConnectedSite({}, TILL);
  const { siteKey } = site.world;
  site.steps("card ann 1BEC07EC", "enrol ann", "topup 1000", "tap ann", "wait 1s");
  caughtUp(site);
  const seq = lastSeqOf(site);
  const request = { ledger: site.state.ledger.id, seq };
  const signer = signerFor(siteKey, "acknowledge");
  for (const text of [
    JSON.stringify(request),
    signerFor(siteKey, "list").sign(request),
    signer.sign({ ...request, ledger: "0".repeat(16) }),
    signer.sign({ ...request, seq: seq + 1 }),
  ]) {
    site.broker.publish(topicOf("acknowledge"), text);
    site.pass(300);
  }
  await collect(site, path);
  t.is(site.state.ledger.acknowledgedSeq, 0);
  await collect(site, path, { signer, ms: 10_000 });
  t.is(site.state.ledger.acknowledgedSeq, seq);
  t.is(site.recorded({ action: "export-acknowledged" }).length, 1);
});

/** A till that was collected from, and then restored from a copy of its flash that lacks its last sales. */
async function restoredTill(t, { salesLost, signs }) {
  const path = join(scratch(t), "site.jsonl");
  const site = new ConnectedSite({}, TILL);
  const signer = signerFor(site.world.siteKey, "acknowledge");
  const pay = (step, card) => site.steps(step, `tap ${card}`, "wait 1s");
  site.steps("card ann 1BEC07EC", "enrol ann", "card bob 2BEC07EC", "enrol bob");
  pay("topup 1000", "ann");
  const { flash } = site.world.esp32.hardware;
  const copy = structuredClone(flash);
  for (let count = 0; count < salesLost; count++) pay("sale 10", "ann");
  await collect(site, path, { signer: signs ? signer : undefined });
  const restore = () => {
    for (const name in copy) flash[name].set(copy[name]);
    site.restart();
    pay("topup 777", "bob");
    pay("sale 55", "bob");
  };
  return { site, path, signer, restore };
}

/** The state as a unit of release 0.1.0 gives it. */
const asEarlierUnit = (text) => text.replace(',"checksDigest":true', "");

for (const [salesLost, signs, alters] of [
  [1, true],
  [6, true],
  [25, false],
  [6, true, asEarlierUnit],
]) {
  test(`a restored ${alters ? "earlier " : ""}till that had made ${salesLost} more sales loses no payment`, async (t) => {
    const { site, path, signer, restore } = await restoredTill(t, { salesLost, signs });
    restore();
    const { records, warnings } = await collect(site, path, { signer, alters, ms: 10_000 });
    t.regex(warnings.join(), /^front has other records from number \d+ on/);
    t.true(site.state.ledger.acknowledgedSeq >= site.world.controller.unit.storage.ledger.lastMoneySeq);
    t.is(records.filter(({ outcome }) => outcome === "done").length, salesLost + 3);
    t.deepEqual((await collect(site, path, { signer, alters })).records, records);

    const totals = { topups: 1777, sales: 55 + 10 * salesLost };
    const collected = records.map(recordFromJson);
    for (const ledgers of [[collected], [recordsOf(site.world), collected]])
      t.like(reconcile(ledgers), { balanced: true, totals, forks: [{ till: 1 }, undefined] });
  });
}

test("a collector that does not acknowledge finds a fork far behind its last record", async (t) => {
  const { site, path, restore } = await restoredTill(t, { salesLost: 25 });
  restore();
  addRecords(site, 60);
  const { records } = await collect(site, path, { ms: 10_000 });
  t.is(records.filter(({ forkOf }) => forkOf !== undefined).length, 1);
  t.like(reconcile([records.map(recordFromJson)]), { balanced: true, totals: { topups: 1777, sales: 305 } });
});

test("a unit that rewrites a record again and again gets only so many branches", async (t) => {
  const file = await CollectorFile.open(join(scratch(t), "all.jsonl"));
  const warnings = [];
  const collector = new Collector({ file, onWarning: (text) => warnings.push(text) });
  const record = { ledger: "0123456789ABCDEF", seq: 1, after: 0, time: null, type: "admin", action: "clock" };
  for (const number of numbers(1, 150)) collector.takeRecord("unit", { ...record, by: `thief ${number}` });
  file.close();
  t.is(collector.count, 100);
  t.regex(warnings.at(-1), /rewritten 100 times/);
});

test("an acknowledgement of one branch frees nothing of another, retained or not", async (t) => {
  const { site, signer, restore } = await restoredTill(t, { salesLost: 1, signs: true });
  const { text } = site.published.findLast(({ topic }) => topic === topicOf("acknowledge"));
  const { ledger, seq } = JSON.parse(text.slice(text.indexOf("{")));
  restore();
  t.true(lastSeqOf(site) > seq);
  site.broker.publish(topicOf("acknowledge"), text, true);
  site.restart();
  t.is(site.state.ledger.acknowledgedSeq, 0);

  site.broker.retained.set(topicOf("acknowledge"), signer.sign({ ledger, seq }));
  site.restart();
  t.is(site.state.ledger.acknowledgedSeq, 0);
});

test("a collector can open its file again after a record that grows as it is written", async (t) => {
  const path = join(scratch(t), "site.jsonl");
  const ledger = "0123456789ABCDEF";
  const record = {
    ledger,
    after: 0,
    seq: 1,
    time: null,
    type: "boot",
    cause: "crash",
    detail: "\xff".repeat(1900),
  };
  const file = await CollectorFile.open(path);
  new Collector({ file }).take(topicOf("ledger"), Buffer.from(JSON.stringify(record), "latin1"));
  file.close();

  const [{ unit, detail }] = jsonLines(readFileSync(path, "utf8"));
  t.is(detail, "\ufffd".repeat(1900));
  const again = await CollectorFile.open(path);
  again.close();
  t.is(again.held(unit, ledger).lastSeq, 1);
});

test("a collector leaves alone a file that is another's, or in use", async (t) => {
  const path = join(scratch(t), "notes.txt");
  for (const text of ["notes", '{"seq":1,"type":"boot"}\n']) {
    writeFileSync(path, text);
    await t.throwsAsync(CollectorFile.open(path), { message: /did not write this/ });
    t.is(readFileSync(path, "utf8"), text);
  }
  writeFileSync(`${path}.pid`, String(process.ppid));
  await t.throwsAsync(CollectorFile.open(path), { message: /in use by process/ });
});
