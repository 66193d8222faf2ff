import test from "ava";
import { read, refuses, uidsOf } from "./support.js";

test("UID spellings", (t) => {
  const spellings = [
    "1bec07ec",
    "1B:EC:07:EC",
    "1b-ec-07-ec",
    "1B EC 7 EC",
    "0x1BEC07EC",
    "0x1B 0xEC 0x07 0xEC",
  ];
  for (const cell of [
    ...spellings,
    "1BEC 07EC",
    "'1BEC07EC",
    '="1BEC07EC"',
    "１ＢＥＣ０７ＥＣ",
    "1BEC07EC\u200b",
  ])
    t.deepEqual(uidsOf(`uid\n${cell}`), ["1BEC07EC"], cell);
});

test("an option or a heading selects decimal and reversed UIDs", (t) => {
  for (const [uidFormat, heading, cell] of [
    ["hex", "UID (hex)", "1BEC07EC"],
    ["hex-reversed", "uid_reversed", "EC07EC1B"],
    ["decimal", "Card number (decimal)", "0468453356"],
    ["decimal-reversed", "uid dec LSB", "3959942171"],
  ]) {
    t.deepEqual(uidsOf(`uid\n${cell}`, { uidFormat }), ["1BEC07EC"]);
    t.deepEqual(uidsOf(`${heading}\n${cell}`), ["1BEC07EC"]);
  }
  refuses(t, "uid decimal\n12345678", /contradicts --uid-format hex/, { uidFormat: "hex" });
  refuses(t, "uid decimal\n4294967296", /too large/);
  refuses(t, "uid decimal\n1BEC07EC", /not a plain decimal number/);
  t.regex(read("uid decimal\n0012345678").warnings[0], /fits in three bytes/);
});

test("eight digits are hex only if something shows it", (t) => {
  t.deepEqual(uidsOf("uid\n12345678\n1BEC07EC"), ["12345678", "1BEC07EC"]);
  for (const file of ["uid hex\n12345678", "uid\n0x12345678", "uid\n12:34:56:78"])
    t.deepEqual(uidsOf(file), ["12345678"]);
  refuses(t, "uid\n12345678\n23456789", /^row 2: UID "12345678" could be hex or decimal; give --uid-format/);
  refuses(t, "uid\n0468453356", /give --uid-format decimal or decimal-reversed/);
});

test("one slip does not turn a list of fob numbers into hex", (t) => {
  const fobs = (count) =>
    `uid\n${Array.from({ length: count }, (_, at) => 12345600 + at).join("\n")}\n1234567B`;
  refuses(t, fobs(20), /could be hex or decimal/);
  t.regex(read(fobs(5)).warnings[0], /^5 of 6 UIDs have only digits/);
});

test("mangled and unsupported UIDs are refused with their cause", (t) => {
  for (const [cell, cause] of [
    ["1.23E+07", /rounded as a number/],
    ["1,23E+07", /rounded as a number/],
    ["123456", /lost its leading zeros/],
    ["468453356", /looks decimal/],
    ["1bec7ec", /not 8 hex digits/],
  ])
    refuses(t, `uid;name\nA1B2C3D4;Ben\n${cell};Ann`, cause);
  // Beside a usable card these are skipped.
  for (const [cell, cause] of [
    ["04:A2:3B:1A:5C:6D:80", /has 7 bytes/],
    ["8804A23B", /start of a 7-byte UID/],
    ["08A1B2C3", /random UID/],
    ["", /UID is missing/],
  ])
    refuses(t, `uid;name\n${cell};Ann`, cause);
});

const untilFile = (...cells) => `uid;until\n${cells.map((it, at) => `A000000${at};${it}`).join("\n")}`;
const untils = (cells, options) => read(untilFile(...cells), options).cards.map((card) => card.until);

test("dates that can be read only one way need no option", (t) => {
  const numeric = ["2027-03-29", "2027/3/29", "20270329", "2027年3月29日", "29.03.2027", "3/29/2027"];
  for (const cell of [
    ...numeric,
    "29 Mar 2027",
    "March 29th, 2027",
    "2027-03-29 00:00:00",
    "3/29/2027 11:59 PM",
  ])
    t.deepEqual(untils([cell]), ["2027-03-29"], cell);
  t.deepEqual(untils(["4/4/2027", "never", ""]), ["2027-04-04", undefined, undefined]);
});

test("the order of day and month comes from the option or from another date", (t) => {
  refuses(t, untilFile("03/04/2027"), /^row 2: until "03\/04\/2027" could have the day or the month first/);
  t.deepEqual(untils(["03/04/2027"], { dateFormat: "dmy" }), ["2027-04-03"]);
  t.deepEqual(untils(["03/04/2027"], { dateFormat: "mdy" }), ["2027-03-04"]);
  t.deepEqual(untils(["27/03/04"], { dateFormat: "ymd" }), ["2027-03-04"]);
  t.deepEqual(untils(["03/04/2027", "12/31/2027"]), ["2027-03-04", "2027-12-31"]);
  t.deepEqual(read(untilFile("03/04/2027", "31/12/2027")).warnings, [
    'dates are read with the day first, as in "31/12/2027"',
  ]);
  refuses(t, untilFile("31/12/2027", "12/31/2027"), /not all real in one order/);
});

test("doubtful and impossible dates are refused", (t) => {
  refuses(t, untilFile("29/03/27"), /two-digit year/);
  refuses(t, untilFile("31/12/99"), /1999 or 2099/, { dateFormat: "dmy" });
  refuses(t, untilFile("46475"), /day number/);
  refuses(t, untilFile("2027-03-29 12:00"), /has a time/);
  for (const cell of ["2027-02-29", "1969-12-31", "2149-01-02"])
    refuses(t, untilFile(cell), /not a real date/);
  refuses(t, "uid,from\n1BEC07EC,never", /from "never" is not a date/);
  refuses(t, "uid,from,until\n1BEC07EC,2027-03-29,2027-03-28", /until 2027-03-28 is before from 2027-03-29/);
});
