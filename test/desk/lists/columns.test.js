import test from "ava";
import fc from "fast-check";
import { read, refuses, uidsOf } from "./support.js";

const table = (heading, ...cells) =>
  [`uid;${heading}`, ...cells.map((cell, at) => `C0FFEE4${at};${cell}`)].join("\n");
const enabled = (file, ...columns) => read(file, { columns }).cards.map((card) => card.enabled);
const advice = ({ message }) =>
  [...message.matchAll(/--column (?:"([^"]+)"|([^\s;]+))/g)].map((it) => it[1] ?? it[2]);

test("an unknown column of flags or dates that differ needs a decision, in any language", (t) => {
  for (const cells of [
    ["FALSE", "TRUE"],
    ["0", "1"],
    ["0", "-1"],
    ["", "x"],
    ["✔️", "❌"],
    ["J", "N"],
    ["kyllä", "ei"],
    ["нет", "да"],
    ["", "wykluczony"],
    ["ndiyo", "hapana", "ndiyo"],
    ["current", "former"],
    ["", "31.12.2026"],
    ["-", "2026-12-31T00:00:00Z"],
    ["12/31/26", "1/2/27"],
    ["3. März 2026", ""],
    ["31 de diciembre de 2026", ""],
    ["Dec 31, 2026", "never"],
    ["2026年12月31日", ""],
    ["٣١/١٢/٢٠٢٦", ""],
    ["12/2026", "06/2027"],
    ["2026", "2027"],
    ["46387", ""],
    ["0", "1798675200"],
    ["2009-01-01", ""],
  ])
    refuses(t, table("Qzx", ...cells), /^row 1: column "Qzx" .* differ between rows: give --column "?Qzx=/);
});

test("a heading that bars matters even if every row is the same, unless all say no", (t) => {
  refuses(t, table("Is barred", "TRUE"), /--column "Is barred=disabled"/);
  refuses(t, table("Austritt", "2026-01-31"), /--column Austritt=until/);
  t.deepEqual(enabled(table("Is barred", "FALSE", "FALSE")), [true, true]);
});

test("ordinary columns need no decision", (t) => {
  for (const [heading, ...cells] of [
    ["E-Mail", "a@example.org", ""],
    ["Phone 2", "1555123456", "06 12 34 56"],
    ["Member No.", "20270101", "20270102"],
    ["Date of birth (DD/MM/YYYY)", "01/02/2019", ""],
    ["Eintrittsdatum", "01.02.2024", "03.04.2026"],
    ["Gender", "F", "M"],
    ["Newsletter", "yes", "no"],
    ["Office", "North", "North", "South"],
    ["Comment", "chair", ""],
    ["Note: paid", "yes", "no"],
    ["Születésnap", "1980.02.01.", "2001.12.24."],
    ["Qzx", "a@example.org", "b@example.org"],
    ["Qzx", "+49 30 1234567", "01.23.45.67.89"],
    ["Qzx", "1", "2", "3"],
    ["Qzx", "Leeds", "York", "Hull"],
    ["Qzx", "yes", "yes"],
  ])
    t.deepEqual(read(table(heading, ...cells)).warnings, [`column "${heading}" is not known and is ignored`]);
});

test("a column is mapped or ignored by its heading or its number", (t) => {
  const file = table("Is Barred", "no", "yes");
  for (const column of ["Is Barred=disabled", "is_barred = Disabled", "2=disabled", "2=disabled:YES"])
    t.deepEqual(enabled(file, column), [true, false]);
  t.like(read(file, { columns: ["2=ignore"] }), { warnings: [] });
  t.deepEqual(enabled(table("Fee", "paid", "not paid", "waived"), "Fee=enabled:paid,waived"), [
    true,
    false,
    true,
  ]);
  t.like(read("Navn,Brikke\nÅse,C0FFEE42", { columns: ["Brikke=uid", "Navn=name"] }).cards[0], {
    name: "Åse",
  });
});

test("a mapped column adds to the known one, and the stricter wins", (t) => {
  t.deepEqual(enabled(table("active;Lab", "yes;Y", "no;Y", "yes;N"), "Lab=enabled"), [true, false, false]);
  const file = table("until;Austritt", "2027-12-31;2027-06-30", "2027-01-31;2027-06-30", "2027-12-31;");
  t.deepEqual(
    read(file, { columns: ["Austritt=until"] }).cards.map((card) => card.until),
    ["2027-06-30", "2027-01-31", "2027-12-31"],
  );
});

test("a mistaken choice is refused", (t) => {
  for (const [columns, message] of [
    [["Fee"], /is not understood/],
    [["Fee=banned"], /is not understood/],
    [["Fee=until:x"], /is not understood/],
    [["Fees=ignore"], /names no column; the file has "uid", "Fee"/],
    [["3=ignore"], /names no column/],
    [["Fee=ignore", "2=enabled"], /given twice/],
    [["Fee=disabled:unpayed"], /no cell of column "Fee" says "unpayed"/],
    [["Fee=enabled"], /unknown value "paid"/],
  ])
    refuses(t, table("Fee", "paid", "unpaid"), message, { columns });
});

test("without a site, rights by door are refused, and one door's list can be made", (t) => {
  const matrix = table("Office;Shed", "Y;N", "N;N");
  refuses(t, matrix, /--column Office=enabled.*--column Shed=enabled.*rights by door/);
  refuses(t, table("Lab;Shed", "N;N"), /rights by door/);
  t.deepEqual(enabled(matrix, "Office=enabled", "Shed=ignore"), [true, false]);
  const named = table("Doors", "hall", "hall shed", "back shed, hall", "");
  refuses(t, named, /--column Doors=enabled:hall.*rights by door/);
  t.deepEqual(enabled(named, "Doors=enabled:shed"), [false, true, false, false]);
});

test("the options in the error are safe to paste, and settle the column", (t) => {
  const heading = fc.string({ unit: fc.constantFrom(..."qzü12 =:$`!\\'%-<>张") });
  const cells = fc.constantFrom(["ja", "nein"], ["x", ""], ["1", ""], ["2027-01-31", ""]);
  const property = fc.property(heading, cells, (text, values) => {
    const file = table(text, ...values);
    const options = advice(t.throws(() => read(file)));
    t.true(options.length >= 2, file);
    for (const option of options) {
      t.notRegex(option, /^-|[$`!\\%<>]/);
      t.is(uidsOf(file, { columns: [option] }).length, 2);
    }
  });
  fc.assert(property, { seed: 14, numRuns: 150 });
});

test("a year that means never is capped, and a slip is refused", (t) => {
  t.is(read(table("until", "31.12.9999")).cards[0].until, "2149-01-01");
  refuses(t, table("until", "2207-12-31"), /not a real date/);
});
