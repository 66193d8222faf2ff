import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { InputError } from "#desk/errors";
import { checkReplaceable } from "#desk/site/list-file";
import { scratch } from "../../support/command.js";
import { read, refuses, uidsOf } from "./support.js";

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml";
const [DATE, EXPONENT] = [1, 2];

const number = (value, style = 0) => ({ xml: `<c s="${style}"><v>${value}</v></c>` });
const cellXml = (cell) => cell.xml ?? `<c t="inlineStr"><is><t>${cell}</t></is></c>`;
const sheet = (rows, after = "") =>
  `<worksheet ${MAIN}><sheetData>${rows.map((row) => `<row>${row.map(cellXml).join("")}</row>`).join("")}</sheetData>${after}</worksheet>`;

function workbook(sheets, properties = "") {
  const each = (write) =>
    Object.keys(sheets)
      .map((name, at) => write(at + 1, name))
      .join("");
  const parts = {
    "[Content_Types].xml": `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"><Override PartName="/xl/workbook.xml" ContentType="${TYPE}.sheet.main+xml"/><Override PartName="/xl/styles.xml" ContentType="${TYPE}.styles+xml"/></Types>`,
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATION}">${properties}<sheets>${each((n, name) => `<sheet name="${name}" sheetId="${n}" r:id="r${n}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((n) => `<Relationship Id="r${n}" Type="${RELATION}/worksheet" Target="worksheets/sheet${n}.xml"/>`)}</Relationships>`,
    "xl/styles.xml": `<styleSheet ${MAIN}><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="11"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(Object.values(sheets).map((xml, at) => [`xl/worksheets/sheet${at + 1}.xml`, xml])),
  };
  return zipSync(Object.fromEntries(Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)])), {
    level: 1,
  });
}

const withCell = (heading, cell, properties) =>
  workbook(
    {
      Cards: sheet([
        ["uid", heading],
        ["C0FFEE42", cell],
      ]),
    },
    properties,
  );

test("a workbook's text, dates and truth values load", (t) => {
  const rows = [
    ["uid", "name", "active", "until"],
    ["C0FFEE42", "Zoë &amp; Jo", { xml: '<c t="b"><v>0</v></c>' }, number(46387, DATE)],
    ["DEADBE01", "张伟", number(1)],
  ];
  t.deepEqual(read(workbook({ Cards: sheet(rows), Empty: sheet([]) })), {
    format: "xlsx",
    warnings: [],
    cards: [
      { uid: "C0FFEE42", name: "Zoë & Jo", enabled: false, until: "2026-12-31" },
      { uid: "DEADBE01", name: "张伟", enabled: true },
    ],
  });
  t.is(
    read(withCell("until", number(44925, DATE), '<workbookPr date1904="1"/>')).cards[0].until,
    "2026-12-31",
  );
});

test("what a spreadsheet has spoilt is refused", (t) => {
  refuses(t, withCell("until", { xml: '<c t="e"><v>#N/A</v></c>' }), /^row 2: until "#N\/A"/);
  for (const xml of ["<c><f>A1</f></c>", "<c><f>A1</f><v></v></c>", "<c><f>A1</f><v/></c>"])
    refuses(t, withCell("blocked", { xml }), /#UNCALCULATED/);
  t.true(read(withCell("blocked", { xml: '<c t="str"><f>A1</f><v></v></c>' })).cards[0].enabled);
  refuses(t, workbook({ Cards: sheet([["uid hex"], [number(12340000, EXPONENT)]]) }), /was rounded/);
});

test("a merged cell applies to each of its rows", (t) => {
  const rows = [["uid", "blocked"], ["C0FFEE42", "yes"], ["DEADBE01"]];
  const { cards } = read(
    workbook({ Cards: sheet(rows, '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>') }),
  );
  t.deepEqual(
    cards.map((card) => card.enabled),
    [false, false],
  );
});

test("several sheets need a choice", (t) => {
  const file = workbook({
    "Have left": sheet([["uid"], ["DEADBE01"]]),
    Cards: sheet([["uid"], ["C0FFEE42"]]),
  });
  refuses(t, file, /give --sheet "Have left" or --sheet Cards$/);
  refuses(t, file, /no sheet with cells is named "Card"/, { sheet: "Card" });
  t.deepEqual(uidsOf(file, { sheet: "cards" }), ["C0FFEE42"]);
});

test("a workbook has limits", (t) => {
  refuses(
    t,
    zipSync({ "xl/workbook.xml": new Uint8Array(33 * 2 ** 20) }, { level: 1 }),
    /unpacks to over 32 MiB/,
  );
  const parts = Array.from({ length: 1001 }, (_, at) => [`${at}.xml`, new Uint8Array(1)]);
  refuses(t, zipSync(Object.fromEntries(parts)), /1000 parts/);
  const far = `<worksheet ${MAIN}><sheetData><row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData></worksheet>`;
  refuses(t, workbook({ Cards: far }), /more than 200000 rows/);
  refuses(t, zipSync({ "content.xml": strToU8("<a/>") }), /but no \.xlsx/);
});

test("a cut or damaged workbook gives the same cards or an input error", (t) => {
  const sound = withCell("blocked", "yes");
  const damaged = fc.tuple(fc.nat(sound.length - 1), fc.nat(255)).map(([at, byte]) => sound.with(at, byte));
  const property = fc.property(
    fc.oneof(
      damaged,
      fc.nat(sound.length).map((end) => sound.slice(0, end)),
    ),
    (file) => {
      let cards;
      try {
        ({ cards } = read(file));
      } catch (error) {
        return void t.true(error instanceof InputError, error.stack);
      }
      t.deepEqual(cards, [{ uid: "C0FFEE42", name: "", enabled: false }]);
    },
  );
  fc.assert(property, { seed: 14, numRuns: Number(process.env.FUZZ_RUNS ?? 150) });
});

test("an export never overwrites a workbook", (t) => {
  const path = join(scratch(t), "members.xlsx");
  writeFileSync(path, withCell("name", "Ida"));
  t.throws(() => checkReplaceable(path), { message: /is a workbook/ });
});
