/** What the hub takes from its units. */

import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { recordsService } from "#hub/records/records";
import { startSite } from "../site.js";
import { openHub, until } from "../support/hub.js";
import { ANN, BY_UID, healthOf, ledgerAt, recordsAtHub, unitsOf, withoutLedgerId } from "./support.js";

const TILL = { doors: [], tills: ["bar"] };
const lines = (records) => records.map((it) => `${JSON.stringify(it)}\n`).join("");
const countOf = ({ hub }) => hub.db.value("SELECT count(*) FROM records");
const acknowledgedAt = ({ world }) => world.lastController.unit.storage.ledger.acknowledgedSeq;
const access = (seq, more) => ({
  seq,
  time: `2027-01-0${seq}T10:00:00Z`,
  type: "access",
  uid: ANN,
  granted: true,
  reason: "ok",
  ...more,
});

async function topUp(site, amount) {
  await site.units.bar.steps(`topup ${amount}`);
  return (await site.units.bar.tap(ANN)).find(({ event }) => event === "payment").seq;
}

async function tillSite(t) {
  const site = await startSite(t, TILL);
  site.card(ANN, { issued: true });
  return site;
}

function holdsLedger(t, site, board) {
  t.deepEqual(recordsAtHub(site, board), withoutLedgerId(ledgerAt(board)));
}

test("records made while the hub is off or the unit restarts arrive once each, and an erased one stays erased", async (t) => {
  const site = await startSite(t, BY_UID);
  const { front } = site.units;
  await site.restart({}, () => front.tap(ANN));
  await front.steps("power cut");
  await site.settled();
  holdsLedger(t, site, front);

  site.hub.db.run("DELETE FROM records WHERE type = 'access'");
  await site.restart();
  await front.steps("power cut");
  await site.settled();
  t.deepEqual(
    recordsAtHub(site, front),
    ledgerAt(front).filter(({ type }) => type !== "access"),
  );
});

test("a payment is acknowledged only once it is stored", async (t) => {
  const site = await tillSite(t);
  const { bar } = site.units;
  let failures = 0;
  let isFailing = true;
  site.hub.service(recordsService).onRecord(({ record }) => {
    if (!isFailing || record.type !== "payment") return;
    failures++;
    throw new RangeError("disk I/O error");
  });
  const seq = await topUp(site, 500);
  // The second failure is of the replay, by when an acknowledgement would have gone out.
  await until(() => failures >= 2);
  t.true(acknowledgedAt(bar) < seq);
  t.regex((await site.admin.get("/api/units")).faults[0], /cannot store records/);

  isFailing = false;
  await until(() => acknowledgedAt(bar) >= seq);
  await site.settled();
  holdsLedger(t, site, bar);
  t.deepEqual((await site.admin.get("/api/units")).faults, []);
});

test("a hub put back to an old copy fetches what it had acknowledged since, and knows a board that was replaced since", async (t) => {
  const site = await startSite(t, { tills: ["bar"] });
  const { bar } = site.units;
  const copy = join(site.folder, ".copy");
  const files = ["hub", "site.json"];
  site.card(ANN, { issued: true });
  await site.restart({}, () =>
    files.forEach((name) => cpSync(join(site.folder, name), join(copy, name), { recursive: true })),
  );
  const seq = await topUp(site, 500);
  await until(() => acknowledgedAt(bar) >= seq);
  site.units.front.stop();
  await site.admin.post(`/api/units/${site.units.front.id}/image`, { host: "127.0.0.1", replace: true });
  site.simulate("front");
  await site.settled();

  await site.restart({}, () => {
    rmSync(join(site.folder, "hub"), { recursive: true });
    cpSync(copy, site.folder, { recursive: true });
  });
  await site.settled();
  holdsLedger(t, site, bar);
  t.is(unitsOf(site).named("front").generation, 2);
});

test("a till that is restored from a copy of its flash loses neither set of records", async (t) => {
  const site = await tillSite(t);
  const first = site.units.bar;
  const flash = structuredClone(first.world.esp32.hardware.flash);
  await topUp(site, 500);
  await site.settled();
  first.stop();
  site.simulate("bar", { flash });
  await topUp(site, 70);
  await until(() => site.hub.db.value("SELECT count(*) FROM records WHERE type = 'payment'") === 2);
  const payments = [...site.hub.service(recordsService).read({ types: ["payment"] })];
  t.deepEqual(
    payments.map(({ record }) => [record.amount, record.branch]),
    [
      [500, undefined],
      [70, 1],
    ],
  );
  t.regex((await healthOf(site, "bar")).notes[0].text, /as after a restore; both sets are kept/);
});

test("an export of records that the unit sends too adds nothing, in whichever order they come", async (t) => {
  const site = await tillSite(t);
  const { bar } = site.units;
  const send = () =>
    site.admin.post(
      `/api/units/${bar.id}/exports`,
      Buffer.from(lines(ledgerAt(bar).filter(({ time }) => time))),
    );
  await topUp(site, 500);
  await site.settled();
  bar.unplug();
  await topUp(site, 70);
  t.true((await send()).added >= 2);
  t.like(await send(), { added: 0 });
  bar.plug();
  await site.settled();
  holdsLedger(t, site, bar);
});

test("the exports in a site's folder are taken in at the start, and one that cannot be is named", async (t) => {
  const fixture = readFileSync(new URL("../../fixtures/site/canteen.jsonl", import.meta.url), "utf8");
  const collected = [1, 2].map((seq) => ({ unit: "gone", ledger: "0123456789ABCDEF", ...access(seq) }));
  const prepare = (folder) => {
    mkdirSync(join(folder, "exports"));
    writeFileSync(join(folder, "exports", "2026.jsonl"), fixture);
    writeFileSync(join(folder, "front-1.jsonl"), lines([access(1), access(2)]));
    writeFileSync(join(folder, "front-2.jsonl"), lines([access(2), access(3)]));
    for (const name of ["front-1.csv", "front-3.csv"])
      writeFileSync(join(folder, name), "\ufeffseq,time,type\n");
    writeFileSync(join(folder, "site.jsonl"), `${lines(collected)}{"unit":"go`);
  };
  let site = await openHub(t, { prepare });
  const countAt = (name) =>
    site.hub.db.value("SELECT count(*) FROM records WHERE unit_id = ?", unitsOf(site).named(name).id);
  const exported = fixture.trim().split("\n").length;
  t.deepEqual(["canteen", "front", "gone"].map(countAt), [exported, 3, 2]);
  t.is(unitsOf(site).named("gone").status, "removed");
  t.like((await site.admin.get("/api/exports/left-out")).files, [
    { file: "front-3.csv" },
    { file: "site.jsonl" },
  ]);
  site = await site.restart();
  t.is(countOf(site), exported + 5);

  const path = `/api/units/${unitsOf(site).named("front").id}/exports`;
  await t.throwsAsync(site.admin.post(path, Buffer.from("uid,name\n")), { message: /is no ledger/ });
  await t.throwsAsync(site.admin.post(path, Buffer.from(lines([access(4, { uid: "x" })]))), {
    message: /line 1/,
  });
  t.is(countOf(site), exported + 5);
});
