/** Which cells are UIDs, and which numbers only look like them. */

import test from "ava";
import { backup, read, refuses, uidsOf } from "./support.js";

const BOTH = ["C0FFEE42", "DEADBE01"];

test("member numbers are not taken for UIDs, whatever the format", (t) => {
  for (const heading of ["ID", "Card number"]) {
    const file = `${heading},Chip\n31000001,C0FFEE42\n31000002,DEADBE01`;
    for (const uidFormat of [undefined, "hex", "decimal"])
      refuses(t, file, /; give --column Chip=uid$/, { uidFormat });
    t.deepEqual(uidsOf(file, { columns: ["Chip=uid"] }), BOTH);
  }
  t.notRegex(refuses(t, "ID,name\n31000001,Ida", /may hold member numbers/).message, /--uid-format/);
  t.notRegex(refuses(t, "ID,Old chip\n31000001,C0FFEE42", /member numbers/).message, /Old chip/);
  t.deepEqual(uidsOf("card,Chip\n3237998146,C0FFEE42", { uidFormat: "decimal" }), ["C0FFEE42"]);
});

test("26-bit Wiegand numbers are named, and no format lists them", (t) => {
  for (const file of [
    "FC,card no\n255,60994",
    'card\n"255,60994"',
    "card\n255:60994",
    'card\n"0016772674 255,60994"',
    "card\nFFEE42\nADBE01",
    "card\n0016772674\n0011386369",
    backup({ uid: "ffee42" }, { uid: "adbe01" }),
    backup({ uid: "772674" }, { uid: "386369" }),
  ]) {
    for (const uidFormat of [undefined, "decimal", "decimal-reversed"])
      t.notRegex(refuses(t, file, /26-bit Wiegand/, { uidFormat }).message, /--uid-format/);
  }
  t.deepEqual(uidsOf("site code,uid\n12,C0FFEE42"), ["C0FFEE42"]);
});

test("a holder with no usable card is skipped, with a warning", (t) => {
  for (const cell of ["", "-", "n/a", "04:11:22:33:44:55:66", "04112233445566", "8804A23B"]) {
    const { cards, warnings } = read(`name,uid,enabled\nIda,C0FFEE42,yes\nJo,${cell},`);
    t.deepEqual(cards, [{ uid: "C0FFEE42", name: "Ida", enabled: true }]);
    t.regex(warnings.at(-1), /^row 3: skipped, as /);
  }
  refuses(t, "name,uid\nIda,\nJo,", /^row 2: the UID is missing.*1 more row/);
  refuses(t, "name,uid\nIda,C0FFEE42\nJo;DEADBE01", /^row 3: .*"DEADBE01" is in another column/);
});

test("a holder may have several cards, which share the row's limits", (t) => {
  for (const [heading, cells] of [
    ["Card 1,Card 2,Card 3", "C0FFEE42,,DEADBE01"],
    ["uid,UID #2", "C0FFEE42,DEADBE01"],
    ["fob,second fob", "C0FFEE42,DEADBE01"],
    ["uid", "C0FFEE42 / DEADBE01"],
  ]) {
    const expected = BOTH.map((uid) => ({ uid, name: "", enabled: false }));
    t.deepEqual(read(`blocked,${heading}\nyes,${cells}`).cards, expected);
  }
  t.deepEqual(uidsOf("fob,old fob\nC0FFEE42,DEADBE01"), ["C0FFEE42"]);
});

test("a list with no header loads if its columns are evident", (t) => {
  for (const file of ["C0FFEE42\r\n\r\nde:ad:be:01\r\n", "Ida;C0FFEE42\nJo;DEADBE01"])
    t.deepEqual(uidsOf(file), BOTH);
  t.deepEqual(uidsOf("12345678\nC0FFEE42"), ["12345678", "C0FFEE42"]);
  t.deepEqual(uidsOf("3237998146", { uidFormat: "decimal" }), ["C0FFEE42"]);
  for (const cell of ["blocked", "0", "2026-01-31"]) refuses(t, `C0FFEE42,${cell}`, /--column 2=ignore/);
  t.deepEqual(read("C0FFEE42,Ida,0", { columns: ["2=name", "3=enabled"] }).cards, [
    { uid: "C0FFEE42", name: "Ida", enabled: false },
  ]);
  refuses(t, "Navn;Brikke\nÅse;C0FFEE42", /no header names a UID column.* --column Brikke=uid$/);
});
