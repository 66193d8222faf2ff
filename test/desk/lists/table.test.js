import test from "ava";
import { MAX_LIST_ROWS } from "#desk/lists/index";
import { fixture, read, refuses, uidsOf } from "./support.js";

const ANN = { uid: "1BEC07EC", name: "Ann Lee", enabled: true };

test("a list with every column loads in UID order", (t) => {
  t.deepEqual(read(fixture("members.csv")), {
    format: "csv",
    warnings: [],
    cards: [
      { uid: "00123456", name: "Smith, John", enabled: false },
      { uid: "12E45678", name: "José Núñez", enabled: true, from: "2027-04-05", until: "2028-01-02" },
      {
        uid: "1BEC07EC",
        name: "Zoë Müller",
        enabled: true,
        schedule: "office",
        from: "2027-03-01",
        until: "2027-12-31",
      },
      { uid: "A1B2C3D4", name: "Seán O'Brien", enabled: true, schedule: "cleaners", until: "2027-06-30" },
    ],
  });
});

for (const [layout, file] of Object.entries({
  semicolons: "Name;UID\r\nAnn Lee;1BEC07EC\r\n",
  "tabs and empty cells": "\tuid\tschedule\tname\t\n\t1BEC07EC\t\tAnn Lee\t\n",
  "a sep line": "sep=;\nuid;name\n1BEC07EC;Ann Lee",
  "a title that could be a heading": "Card\n\nuid,name\n1BEC07EC,Ann Lee",
  "a title with other delimiters": "Members, staff, guests;\nuid;name\n1BEC07EC;Ann Lee",
  "empty rows and mixed line ends": "\n,\ruid,name\r\n\n , \n1BEC07EC,Ann Lee\n,\n\x1a",
  "spaces around quotes": 'uid , name\n"1BEC07EC" , "Ann Lee" ',
  synonyms: "Card_Holder,Is Active,CARD NO.,Valid until (YYYY-MM-DD)\nAnn Lee,TRUE,1BEC07EC,never",
  "two name columns": "Surname,First name,uid\nLee,Ann,1BEC07EC",
  "an id beside the UID": "id,uid,name\n20270001,1BEC07EC,Ann Lee",
  "Chinese headings": "卡号,姓名,状态\n1BEC07EC,Ann Lee,正常",
})) {
  test(`layout: ${layout}`, (t) => t.deepEqual(read(file).cards, [ANN]));
}

test("whatever is skipped is warned about", (t) => {
  t.deepEqual(read("Staff\nuid,name,email,until\n1BEC07EC,Ann,a@example.org\n1BEC07EC,Ann,,").warnings, [
    'row 1: "Staff" is above the header and is skipped',
    'column "email" is not known and is ignored',
    "row 3: has fewer cells than the header; the rest are taken as empty",
    "row 4: repeats row 3; 1BEC07EC is listed once",
  ]);
  t.deepEqual(read("uid,name\n"), { cards: [], format: "csv", warnings: ["the file gives no cards"] });
});

test("a card is never taken for a header or a title", (t) => {
  t.deepEqual(uidsOf("1BEC07EC,Ann\nA1B2C3D4,Ben"), ["1BEC07EC", "A1B2C3D4"]);
  refuses(t, "1BEC07EC,Ann\nuid,name\nA1B2C3D4,Ben", /^row 2: UID "uid" is not 8 hex digits/);
});

test("an unknown column that may restrict access stops the import", (t) => {
  for (const heading of ["Membership expires", "Doors", "PIN", "Not enabled", "Contract end", "Access level"])
    refuses(t, `uid,${heading}\n1BEC07EC,1`, /^row 1: column ".*" is not known, but may restrict access/);
  t.deepEqual(uidsOf("uid,Note: doors,PIN\n1BEC07EC,1,"), ["1BEC07EC"]);
  refuses(t, "uid,notes\n1BEC07EC,Lost", /^row 2: column "notes" says "Lost", but the card would work/);
});

test("two columns with one meaning are refused", (t) => {
  refuses(t, "uid,until,expires\n", /column "until" and column "expires" mean the same/);
  refuses(t, "uid,UID\n", /mean the same/);
});

test("states are read by the sense of their column", (t) => {
  const enabled = (heading, cells) =>
    cells.map((it) => read(`uid,${heading}\n1BEC07EC,${it}`).cards[0].enabled);
  t.deepEqual(enabled("status", ["Active", "1", "yes", "revoked", "0", "FALSE"]), [
    true,
    true,
    true,
    false,
    false,
    false,
  ]);
  t.deepEqual(enabled("blocked", ["", "no", "yes", "blocked"]), [true, true, false, false]);
  t.deepEqual(enabled("active,lost", ["yes,", "yes,yes", "no,no"]), [true, false, false]);
  for (const cell of ["", "pending", "x", "active?", "-1"])
    refuses(t, `uid,status\n1BEC07EC,${cell}`, /^row 2: column "status" .*; write yes or no$/);
});

test("quotation marks inside a name load, but one that swallows a row does not", (t) => {
  t.is(read('uid,name\n1BEC07EC,Robert "Bob" Lee').cards[0].name, 'Robert "Bob" Lee');
  refuses(t, 'uid,name\n1BEC07EC,"Ann\nA1B2C3D4,Ben', /^row 2: the quotation marks do not pair up/);
  refuses(t, 'uid,name\n1BEC07EC,"Ann\nA1B2C3D4,"Ben"', /^row 2: the quotation marks/);
  refuses(t, 'uid,name\nABCDEF01,A "B" C\n1BEC07EC,"Ann\nA1B2C3D4,"Ben"', /^row 3: the quotation marks/);
  t.regex(read('uid,name\n1BEC07EC,"Ann\nA1B2C3D4,Ben"').warnings[0], /^row 2: name .* holds a line break/);
});

test("rows that break a rule are refused", (t) => {
  refuses(t, "uid,name\n1BEC07EC,Lee, Ann", /^row 2: "Ann" is beyond the last column/);
  refuses(t, "uid,name\n1BEC07EC,Ann\n1b:ec:07:ec,Ben", /^row 3: UID 1BEC07EC is also in row 2/);
  refuses(t, `uid,name\n1BEC07EC,${"张".repeat(32)}a`, /takes 97 bytes of UTF-8; shorten it to 96/);
  refuses(
    t,
    "uid,schedule\n1BEC07EC,ofice",
    'row 2: schedule "ofice" does not exist; use "office", or define it first',
    {
      schedules: ["office"],
    },
  );
});

test("rows are numbered as a spreadsheet shows them, and the bad ones after the first are counted", (t) => {
  const file = `sep=,\nTitle\n\nuid,name\n1BEC07EC,"two\nlines"\n\n${"oops,Ben\n".repeat(25)}`;
  const cause = 'UID "oops" is not 8 hex digits; write it like 1BEC07EC or 1B:EC:07:EC';
  refuses(t, file, `row 6: ${cause} (24 more rows are bad)`);
});

test("rows and lines have limits, which empty rows at the end do not reach", (t) => {
  refuses(t, `uid\n${"\n".repeat(MAX_LIST_ROWS)}1BEC07EC`, /more than 200000 rows/);
  refuses(t, `uid\n${",".repeat(70_000)}x`, /over 65536 characters/);
  t.deepEqual(uidsOf(`uid\n1BEC07EC\n${",\n".repeat(MAX_LIST_ROWS)}`), ["1BEC07EC"]);
});
