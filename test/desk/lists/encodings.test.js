import test from "ava";
import iconv from "iconv-lite";
import { MAX_LIST_BYTES } from "#desk/lists/index";
import { read, refuses } from "./support.js";

const saved = (name, encoding, addBOM = false) =>
  iconv.encode(`uid,name\r\n1BEC07EC,${name}\r\n`, encoding, { addBOM });

for (const encoding of ["utf-8", "utf-16le", "utf-16be"]) {
  for (const mark of [true, false]) {
    test(`${encoding} loads ${mark ? "with" : "without"} a byte-order mark`, (t) => {
      t.deepEqual(read(saved("Zoë 张一 😀", encoding, mark)), {
        cards: [{ uid: "1BEC07EC", name: "Zoë 张一 😀", enabled: true }],
        format: "csv",
        warnings: [],
      });
    });
  }
}

for (const [encoding, names] of Object.entries({
  "Windows-1252": ["Müller", "Éric", "CONCEIÇÃO", "O’Brien", "Größe", "Hämäläinen"],
  GBK: ["张伟", "李明", "王婷婷", "欧阳修", "Amy王芳"],
})) {
  test(`${encoding} is recognised, with a warning`, (t) => {
    for (const name of names) {
      const { cards, warnings } = read(saved(name, encoding));
      t.is(cards[0].name, name);
      t.deepEqual(warnings, [`the file is read as ${encoding}; if "${name}" looks wrong, give --encoding`]);
    }
  });
}

test("GBK that happens to be valid UTF-8 is read as GBK, and Russian UTF-8 is not", (t) => {
  t.is(read(saved("郑伟", "gbk")).cards[0].name, "郑伟");
  t.is(read(saved("Иван Петров", "utf-8")).cards[0].name, "Иван Петров");
});

test("other code pages need the option", (t) => {
  const names = { cp1251: "Иван Петров", cp949: "김민준", cp932: "山田太郎", cp1250: "Michał" };
  for (const [encoding, name] of Object.entries(names)) {
    refuses(t, saved(name, encoding), /^line 2: the encoding is unclear.*--encoding/);
    t.is(read(saved(name, encoding), { encoding }).cards[0].name, name);
  }
});

test("a byte-order mark outranks the option", (t) => {
  t.is(read(saved("Zoë", "utf-8", true), { encoding: "gbk" }).cards[0].name, "Zoë");
});

test("damaged text is refused with its line", (t) => {
  refuses(t, saved("Zoë", "latin1"), /^line 2 is not valid utf-8/, { encoding: "utf-8" });
  const mixed = Buffer.concat([saved("Zoë Müller", "utf-8"), Buffer.from("A1B2C3D4,René", "latin1")]);
  refuses(t, mixed, /^line 3 is not valid UTF-8, unlike most/);
  refuses(t, saved("Ann", "utf-16le", true).subarray(0, -1), /middle of a UTF-16 character/);
  refuses(t, saved("Ann\0", "utf-8"), /^line 2 has a zero byte/);
});

test("files and options that cannot give a list are refused", (t) => {
  refuses(t, "", /is empty/);
  refuses(t, "PK\x03\x04", /workbook/);
  refuses(t, Buffer.alloc(MAX_LIST_BYTES + 1), /over 16 MiB/);
  refuses(t, "uid", /--encoding "klingon" is not known/, { encoding: "klingon" });
  refuses(t, "uid", /--uid-format "octal" is not known/, { uidFormat: "octal" });
});
