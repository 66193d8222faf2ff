import test from "ava";
import fc from "fast-check";
import { fromSpreadsheetText, spreadsheetText } from "#desk/files/spreadsheet";
import { diffCardLists, formatCardList } from "#desk/lists/index";
import { formatUid, whyUnsupported } from "#src/mifare/uid";
import { formatDate, LAST_DAY } from "#src/time/dates";
import { read } from "./support.js";
import { formatCsv } from "#desk/files/csv";

const card = (uid, more) => ({ uid, name: "Ann", enabled: true, ...more });

test("an export protects whatever a spreadsheet would change", (t) => {
  const cards = [
    card("00123456", { name: "=1+1" }),
    card("12E45678", { name: 'Lee, "Ann"', enabled: false, schedule: "9-5" }),
    card("1BEC07EC", { from: "2027-03-01", until: "2027-12-31", unbound: true }),
    card("1DEC2024", { name: "a;b" }),
  ];
  t.deepEqual(formatCardList(cards).split("\r\n"), [
    "\ufeffuid,name,enabled,schedule,from,until,unbound",
    "0x00123456,'=1+1,yes,,,,",
    `0x12E45678,"Lee, ""Ann""",no,'9-5,,,`,
    "1BEC07EC,Ann,yes,,2027-03-01,2027-12-31,yes",
    '0x1DEC2024,"a;b",yes,,,,',
    "",
  ]);
});

test("only text at risk is guarded", (t) => {
  for (const text of ["=A1", "+1", "-x", "@a", "\tx", "\rx", " x", "x ", "007", "1 March", "TRUE", "'=A1"]) {
    t.is(spreadsheetText(text), `'${text}`);
    t.is(fromSpreadsheetText(`'${text}`), text);
  }
  for (const text of ["", "Ann", "'t Hooft", "May", "Room 12", "张伟"]) {
    t.is(spreadsheetText(text), text);
    t.is(fromSpreadsheetText(text), text);
  }
  t.is(formatCsv([["a", -250, undefined]]), "\ufeffa,-250,\r\n");
});

test("any list comes back the same", (t) => {
  const awkward = fc.constantFrom(..."'\"=-,;|\t\r\n \0\x1a\xa0\u3000\ufeff\ufffd1ea", "uid", "sep=");
  const unit = fc.oneof(awkward, awkward, fc.string({ unit: "binary", minLength: 1, maxLength: 1 }));
  const day = fc.nat(LAST_DAY);
  const anyCard = fc
    .record(
      {
        uid: fc
          .nat(0xffffffff)
          .filter((uid) => !whyUnsupported(uid))
          .map(formatUid),
        name: fc.string({ unit, maxLength: 24 }),
        enabled: fc.boolean(),
        schedule: fc.string({ unit, minLength: 1 }),
        from: day.map(formatDate),
        until: day.map(formatDate),
        unbound: fc.constant(true),
      },
      { requiredKeys: ["uid", "name", "enabled"], noNullPrototype: true },
    )
    .filter(({ from, until }) => !(until < from));
  const property = fc.property(fc.uniqueArray(anyCard, { selector: (it) => it.uid }), (cards) => {
    const sorted = cards.toSorted((a, b) => (a.uid < b.uid ? -1 : 1));
    t.deepEqual(read(formatCardList(cards)).cards, sorted);
  });
  fc.assert(property, { seed: 2, numRuns: 150 });
});

test("50,000 cards come back the same", (t) => {
  const cards = Array.from({ length: 50_000 }, (_, at) =>
    card(formatUid(0x10000000 + at * 7919), { name: `会员 ${at}`, until: formatDate(at) }),
  );
  const result = read(formatCardList(cards));
  t.deepEqual(diffCardLists(cards, result.cards), { added: [], removed: [], changed: [], unchanged: 50_000 });
  t.deepEqual(result.warnings, []);
});

test("a diff notices a change in any field", (t) => {
  const before = card("A0000001");
  const changes = {
    name: "Ben",
    enabled: false,
    schedule: "day",
    from: "2027-01-01",
    until: "2027-01-01",
    unbound: true,
  };
  for (const [field, value] of Object.entries(changes)) {
    const after = { ...before, [field]: value };
    t.deepEqual(
      diffCardLists(
        [before, card("A0000002"), card("A0000003")],
        [card("A0000004"), card("A0000003"), after],
      ),
      {
        added: [card("A0000004")],
        removed: [card("A0000002")],
        changed: [{ before, after }],
        unchanged: 1,
      },
    );
  }
});
