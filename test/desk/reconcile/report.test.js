/** `wicket reconcile` as a treasurer uses it: amounts, days, CSV and write-offs. */

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { parse } from "csv-parse/sync";
import { reconcile } from "#desk/reconcile/index";
import { formatAmount } from "#desk/reconcile/phrases";
import { reportCsv } from "#desk/reconcile/report-csv";
import { reportLines } from "#desk/reconcile/report-text";
import { readWriteOffs } from "#desk/reconcile/write-offs";
import { describeRecord } from "#src/core/events";
import { wicket as run } from "../../support/command.js";
import { jsonLines, scratch, scratchSite } from "../site/support.js";
import { eraseTrail } from "../../support/card-format.js";
import { Tills } from "./tills.js";

const asLines = (records) => records.map((it) => `${JSON.stringify(describeRecord(it))}\n`).join("");
const asRows = (text) => parse(text, { bom: true, columns: true });

function loaded() {
  const site = new Tills(2);
  const card = site.newCard();
  site.pay(1, "topup", 1000, card);
  return { site, card };
}

test("amounts are exact with any number of decimals", (t) => {
  const cases = [
    [5, 2],
    [-5, 2],
    [0, 2],
    [1250, 0],
    [-2147483647, 3],
  ];
  t.deepEqual(
    cases.map((it) => formatAmount(...it)),
    ["0.05", "-0.05", "0.00", "1250", "-2147483.647"],
  );
  t.deepEqual(
    [undefined, "EUR", "JPY", "KWD", "€"].map((currency) => reconcile([], { currency }).decimals),
    [2, 2, 0, 3, 2],
  );
});

test("a night belongs to the day on which it began, also when the clocks change", (t) => {
  const { site, card } = loaded();
  // Summer time ends at 01:00 UTC, so 06:00 local is 05:00 UTC.
  for (const [time, amount] of [
    ["30T20:00", 1],
    ["31T00:30", 2],
    ["31T04:57", 4],
    ["31T05:00", 8],
  ]) {
    site.nowSeconds = Date.parse(`2027-10-${time}Z`) / 1000;
    site.pay(2, "sale", amount, card);
  }
  const { takings } = reconcile(site.ledgers, { zone: "CET-1CEST,M3.5.0,M10.5.0/3", dayStarts: "06:00" });
  t.deepEqual(
    takings.slice(1).map(({ day, sales }) => [day, sales.amount]),
    [
      ["2027-10-30", 7],
      ["2027-10-31", 8],
    ],
  );
});

test("the site's currency shows in the text and the CSV, and the JSON stays in minor units", async (t) => {
  const { site, card } = loaded();
  site.pay(1, "sale", 305, card);
  const cwd = scratch(t, { "a.jsonl": asLines(site.ledgers[0]) });
  const wicket = (line) => run(line.split(" "), { cwd });
  await wicket("init --currency eur");
  const [text, json, , early, late] = await Promise.all(
    ["", " --json", " --out a.csv", " --csv --day-starts 9:00", " --day-starts 24:00"].map((flags) =>
      wicket(`reconcile a.jsonl${flags}`),
    ),
  );
  t.regex(text.stdout, /Money, in EUR\n +Top-ups +10\.00\n +Sales +-3\.05\n/);
  t.like(JSON.parse(json.stdout), { currency: "EUR", decimals: 2, totals: { sales: 305 } });
  t.like(asRows(readFileSync(join(cwd, "a.csv"))), [
    { day: "2027-03-29", tillName: "canteen", currency: "EUR", sales: "3.05", salesCount: "1" },
  ]);
  t.is(asRows(early.stdout)[0].day, "2027-03-28");
  t.is(late.code, 2);
  t.regex(late.stderr, /from 00:00 to 23:59/);
});

test("a write-off needs a reason, lasts, and leaves a new fault on the same card in sight", async (t) => {
  const { site, card } = loaded();
  const cwd = scratchSite(t);
  const wicket = (...flags) => run(["reconcile", "a.jsonl", ...flags], { cwd });
  const spendElsewhere = (amount) => {
    site.pay(2, "sale", amount, card);
    site.pay(1, "sale", 10, card);
    writeFileSync(join(cwd, "a.jsonl"), asLines(site.ledgers[0]));
  };
  spendElsewhere(300);
  const [, id] = /\[(\w+)\] till 2/.exec((await wicket()).stdout);
  for (const flags of [[id], [id, "--reason", " "], [`${id},0123456789`, "--reason", "x"]])
    t.is((await wicket("--write-off", ...flags)).code, 2);
  t.false(existsSync(join(cwd, "write-offs.json")));

  const done = await wicket("--write-off", id, "--reason", "=the board died");
  t.is(done.code, 0);
  t.regex(
    done.stdout,
    /Written off\n.*changed by -3\.00.*=the board died\)\n\nThe books balance, with 1 finding/,
  );

  spendElsewhere(300);
  const later = JSON.parse((await wicket("--json")).stdout);
  t.like(later, { balanced: false, missingTills: [2], totals: { unexplained: -600, onCards: 380 } });
  t.deepEqual([later.unexplained.length, later.writtenOff.length], [1, 1]);
  const row = asRows(reportCsv(later, "findings", new Map())).at(-1);
  t.like(row, { amount: "-3.00", writtenOff: "yes", reason: "'=the board died" });
});

test("a written-off gap covers no wider gap, and a written-off debt leaves what is owed", (t) => {
  const { site, card } = loaded();
  site.payUnheard(1, "sale", 300, card);
  site.call(1, "cancel");
  for (const amount of [1, 2]) site.pay(2, "sale", amount, card);
  eraseTrail(card);
  site.tap(1, card);
  const [first, second] = site.ledgers;
  const report = reconcile([first.toSpliced(1, 1), second]);
  t.regex(reportLines(report, new Map()).join("\n"), /POST \/api\/till\/repay {"uid":"1BEC0001","owed":300}/);
  const writeOffs = report.findings.map(({ id }) => ({ finding: id, reason: "old" }));
  t.like(reconcile([first.toSpliced(1, 1), second], { writeOffs }), {
    balanced: true,
    totals: { owed: 0, forgiven: 300 },
  });
  t.like(reconcile([first.toSpliced(1, 2), second], { writeOffs }), {
    balanced: false,
    unusedWriteOffs: [writeOffs[0]],
  });
});

test("a faulty file of write-offs is refused with the place and the cause", (t) => {
  const file = (writeOffs) => JSON.stringify({ format: "wicket-write-offs", formatVersion: 1, writeOffs });
  for (const [text, message] of [
    ["[]", /needs "format"/],
    [file([{ finding: "0123456789" }]), /write-off 1: .*needs a reason/],
    [file([{ finding: 7, reason: "x" }]), /write-off 1: .*10 hex digits/],
    [file([]).slice(0, -1), /line 1: this is not JSON/],
  ])
    t.throws(() => readWriteOffs(scratch(t, { "write-offs.json": text })), { message });
});

test("a collected file that ends with a door's records is a till's, and keeps its units when exported", async (t) => {
  const { site } = loaded();
  const records = [
    ...site.ledgers[0].map((it) => ({ unit: "bar", ledger: "A".repeat(16), ...describeRecord(it) })),
    { unit: "front", ledger: "B".repeat(16), seq: 1, time: null, type: "door", action: "opened" },
  ];
  const cwd = scratch(t, { "site.jsonl": records.map((it) => JSON.stringify(it)).join("\n") });
  const [books, lines, csv] = await Promise.all(
    ["reconcile site.jsonl", "ledger site.jsonl --json", "ledger site.jsonl --format csv"].map((line) =>
      run(line.split(" "), { cwd }),
    ),
  );
  t.like(books, { code: 0, stderr: "" });
  t.deepEqual(jsonLines(lines.stdout), records);
  t.is(asRows(csv.stdout).at(-1).unit, "front");
});
