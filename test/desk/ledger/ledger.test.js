import { existsSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { parse } from "csv-parse/sync";
import { InputError } from "#desk/errors";
import { exportLedger } from "#desk/ledger/export";
import { parseMoment } from "#desk/ledger/filter";
import { LEDGER_FORMATS } from "#desk/ledger/formats";
import { ledgerIdOf } from "#desk/ledger/identity";
import { openLedger } from "#desk/ledger/open";
import { UnitFlash } from "#desk/site/unit-flash";
import { provision } from "#sim/provision";
import { finishMaintenance } from "#offline/maintenance";
import { PARTITION_NAMES, blankFlash } from "#offline/flash";
import { World } from "#sim/world";
import { describeRecord } from "#src/core/events";
import { LAYOUTS } from "#src/store/index";
import { encodeRecord } from "#src/store/record-codec";
import { parseZone } from "#src/time/zone";
import { wicket as runWicket } from "../../support/command.js";
import { FIXTURES, jsonLines, scratch, scratchSite, wicket } from "../site/support.js";
import { Tills } from "../reconcile/tills.js";
import { partitionPath, readFlashFolder } from "#desk/site/unit-folder";

const EXPORT = join(FIXTURES, "canteen.jsonl");
const EXPORT_TEXT = readFileSync(EXPORT, "utf8");
const ZONE_RULE = "CET-1CEST,M3.5.0,M10.5.0/3";

async function show(path, { format = "jsonl", names, ...filter } = {}) {
  const zone = parseZone(ZONE_RULE);
  const layout = LEDGER_FORMATS[format]({ zone, zoneRule: ZONE_RULE, names });
  let text = "";
  const write = async (part) => void (text += part);
  const job = { source: await openLedger(path), filter, zone, layout, write, onProgress: () => undefined };
  return { ...(await exportLedger(job)), text };
}

function fileWith(t, contents) {
  const path = join(scratch(t), "ledger");
  writeFileSync(path, contents);
  return path;
}

function saveFolder(folder, flash) {
  for (const name of PARTITION_NAMES) writeFileSync(partitionPath(folder, name), flash[name]);
  return folder;
}

function tradedTill() {
  const site = new Tills(1);
  const card = site.newCard();
  site.pay(1, "topup", 1000, card);
  site.payUnheard(1, "sale", 300, card);
  site.tap(1, card);
  return { flash: site.worlds[0].esp32.hardware.flash, records: site.ledgers[0] };
}

function fullTill() {
  const flash = blankFlash();
  provision(flash, { key: new Uint8Array(16), version: 1 }, { mode: "till" });
  const unit = new UnitFlash(flash);
  const payment = {
    type: "payment",
    till: 1,
    kind: "sale",
    amount: 1,
    id: "x".repeat(60),
    outcome: "cancelled",
    intent: 1,
  };
  const entry = { ...encodeRecord(payment), money: true };
  for (; unit.storage.ledger.roomBytes > 200; unit.storage.ledger.append(entry))
    finishMaintenance(unit.storage);
  return flash;
}

function saleAt(flash) {
  const world = new World({ flash });
  const { outcome, reason } = world.play(world.call("sale", { amount: 1 }));
  return reason ?? outcome;
}

test("every kind of source gives the records as the firmware describes them", async (t) => {
  const { flash, records } = tradedTill();
  const ledgerId = ledgerIdOf(records);
  t.regex(ledgerId, /^[\dA-F]{8}$/);
  const described = records.map((record) => ({ ...describeRecord(record), ledgerId }));
  const expected = described.map((json) => `${JSON.stringify(json)}\n`).join("");
  const chip = new Uint8Array(16 << 20).fill(0xff);
  chip.set(flash.ledger, LAYOUTS["4mb"].ledger.offset);
  const events = described.map((json) => ({ ms: 1, event: "record", ...json }));
  const run = [{ ms: 0, event: "payment", seq: 9 }, ...events].map((it) => JSON.stringify(it)).join("\r\n");
  const files = [
    flash.ledger,
    chip,
    chip.subarray(0, 4 << 20),
    expected,
    Buffer.from(`\ufeff${run}`, "utf16le"),
  ];
  for (const path of [saveFolder(scratch(t), flash), ...files.map((it) => fileWith(t, it))])
    t.like(await show(path), { text: expected, count: records.length });
});

/** An erased chip with a partition table that has a ledger at this place. */
function chipWith(megabytes, { offset, size }) {
  const chip = Buffer.alloc(megabytes << 20, 0xff);
  for (const [row, [label, ...place]] of [
    ["nvs", 0x9000, 0x4000],
    ["ledger", offset, size],
  ].entries()) {
    const entry = chip.subarray(0x8000 + 32 * row).fill(0, 0, 32);
    entry.set([0xaa, 0x50, 1]);
    place.forEach((number, at) => entry.writeUInt32LE(number, 4 + 4 * at));
    entry.write(label, 12);
  }
  return chip;
}

test("a whole flash is read by its partition table, whatever an earlier layout left behind", async (t) => {
  const { flash, records } = tradedTill();
  const [small, large] = [LAYOUTS["8mb"].ledger, LAYOUTS["16mb"].ledger];
  const leftOver = fullTill().ledger;
  for (const [megabytes, current, earlier] of [
    [8, small],
    [16, small, large],
    [16, large, small],
  ]) {
    const chip = chipWith(megabytes, current);
    chip.set(flash.ledger, current.offset);
    if (earlier) chip.set(leftOver, earlier.offset);
    t.is((await show(fileWith(t, chip))).count, records.length);
  }

  for (const [megabytes, place, message] of [
    [16, large, /holds no ledger/],
    [8, large, /ends before its ledger.*all 16 MB/],
    [8, { offset: 0x500000, size: 0x78000 }, /ledger at 0x500000.*no layout/],
  ]) {
    const chip = chipWith(megabytes, place);
    chip.set(leftOver, small.offset);
    await t.throwsAsync(show(fileWith(t, chip)), { instanceOf: InputError, message });
  }
});

test("filters combine, and dates are local", async (t) => {
  const seqs = async (filter) => jsonLines((await show(EXPORT, filter)).text).map(({ seq }) => seq);
  t.deepEqual(await seqs({ type: ["payment"], last: 2 }), [12, 15]);
  t.deepEqual(await seqs({ uid: 0x1bec07ec, fromSeq: 2, toSeq: 5 }), [4, 5]);
  t.deepEqual(await seqs({ type: ["payment"], until: parseMoment("2027-03-29") }), [6]);
  const since = { type: ["payment"], since: parseMoment("2027-03-29T22:00:00Z") };
  t.deepEqual(await seqs(since), [8, 10, 12]);
  t.regex((await show(EXPORT, since)).warnings[0], /leave out 1 record made with no clock/);
});

test("in CSV, names and ids stay text and numbers stay numbers", async (t) => {
  const { text } = await show(EXPORT, { format: "csv", names: new Map([["1BEC07EC", "=1+1"]]) });
  const sale = parse(text, { bom: true, columns: true })[7];
  t.like(sale, { seq: "8", localTime: "2027-03-30 00:00:00", name: "'=1+1", id: "'007", change: "-250" });
});

test("damage shows in the table and in warnings, and at the end of a ledger it is a gap in the books", async (t) => {
  const { flash } = tradedTill();
  const middle = flash.ledger.with(60, flash.ledger[60] ^ 1);
  const { text, warnings } = await show(fileWith(t, middle), { format: "table" });
  t.regex(text, /\.\.\. {2}missing: record 2\n/);
  t.regex(warnings.join("\n"), /^missing: record 2\n1 damaged sector/);

  const last = flash.ledger.subarray(0, 4096).findLastIndex((byte) => byte !== 0xff);
  const { code, stdout } = await wicket(
    FIXTURES,
    `reconcile ${fileWith(t, flash.ledger.with(last, flash.ledger[last] ^ 1))}`,
  );
  t.is(code, 1);
  t.regex(stdout, /do not balance: 1 gap/);
});

test("what is no ledger is refused with the cause", async (t) => {
  const huge = fileWith(t, "{");
  truncateSync(huge, 2 ** 30 + 1);
  await t.throwsAsync(show(huge), { instanceOf: InputError, message: /over the limit of 1 GiB/ });
  for (const [contents, message] of [
    ["", /is empty/],
    ["seq,time,type\n", /is no ledger/],
    [new Uint8Array(LAYOUTS["4mb"].ledger.size), /holds no ledger/],
    ['{"event":"relay"}\n', /holds no records/],
    [EXPORT_TEXT.slice(0, -20), /line 15: it is not JSON, or is cut short/],
    [EXPORT_TEXT.replace('"change":1000', '"change":"1000"'), /line 6: change must be a whole number/],
    [EXPORT_TEXT.replace('"done"', '"Done "'), /line 6: outcome must be one word/],
    [EXPORT_TEXT.replace(',"delta":1000', ""), /line 5: this intent record has no delta/],
    [EXPORT_TEXT.replace("03-29T", "02-30T"), /line 3: .*has days 01 to 28/],
  ]) {
    await t.throwsAsync(show(fileWith(t, contents)), { instanceOf: InputError, message });
  }
});

test("a full till sells again once its export is acknowledged, in a folder or by an image", async (t) => {
  const flash = fullTill();
  const folder = saveFolder(scratch(t), flash);
  writeFileSync(join(folder, "read.bin"), flash.ledger);
  t.is(saleAt(structuredClone(flash)), "ledger-full");

  const [board] = await Promise.all([
    wicket(folder, "ledger read.bin --out a.jsonl --acknowledge"),
    wicket(folder, "ledger . --out b.jsonl --acknowledge"),
  ]);
  t.regex(
    board.stdout,
    /verify-flash 0x388000 read.bin && esptool --baud 460800 write-flash 0x388000 read-acknowledged.bin\n/,
  );
  t.is(readFileSync(join(folder, "a.jsonl"), "utf8"), (await show(join(folder, "read.bin"))).text);
  t.is(
    saleAt({ ...flash, ledger: new Uint8Array(readFileSync(join(folder, "read-acknowledged.bin"))) }),
    "waiting",
  );
  t.is(saleAt(readFlashFolder(folder)), "waiting");
});

test("nothing is acknowledged without a whole export in a new file", async (t) => {
  const folder = scratch(t);
  writeFileSync(join(folder, "read.bin"), tradedTill().flash.ledger);
  writeFileSync(join(folder, "old.jsonl"), "kept");
  for (const flags of ["--out a.csv", "--out a.jsonl --last 1", "--out old.jsonl"])
    t.is((await wicket(folder, `ledger read.bin --acknowledge ${flags}`)).code, 2);
  const lost = await wicket(folder, "ledger read.bin --acknowledge --out nowhere/a.jsonl");
  t.regex(lost.stderr, /nowhere\/a.jsonl: its folder does not exist/);
  t.is(readFileSync(join(folder, "old.jsonl"), "utf8"), "kept");
  t.false(existsSync(join(folder, "read-acknowledged.bin")));
});

test("nothing is acknowledged until the export's name is on the disk too", async (t) => {
  const failingFolders = `const fs = require("node:fs");
    const { fsyncSync } = fs;
    fs.fsyncSync = (file) => {
      if (fs.fstatSync(file).isDirectory()) throw new Error("the disk has failed");
      fsyncSync(file);
    };
    require("node:module").syncBuiltinESMExports();`;
  const cwd = scratch(t, { "disk.cjs": failingFolders, "read.bin": tradedTill().flash.ledger });
  const args = ["ledger", "read.bin", "--out", "a.jsonl", "--acknowledge"];
  const result = await runWicket(args, { cwd, env: { NODE_OPTIONS: "--require ./disk.cjs" } });
  t.like(result, { code: 1, stderr: "error: the disk has failed\n" });
  t.false(existsSync(join(cwd, "read-acknowledged.bin")));
});

test("reconcile takes days and names from the site, and the same ledger twice changes nothing", async (t) => {
  const { code, stdout, stderr } = await wicket(scratchSite(t), `reconcile ${EXPORT} -`, EXPORT_TEXT);
  t.is(code, 0);
  t.regex(stdout, /2027-03-30 +1 \(canteen\) +2 +3\.50 +0 +0\.00 +1 +2\.50\n/);
  t.regex(stdout, /Still on 1 card +8\.60\n\nThe books balance/);
  t.is(stderr, "warning: no ledger of till 2 (laundry) was given\n");
});
