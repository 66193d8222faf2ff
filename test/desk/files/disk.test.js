import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import test from "ava";
import { readInputFile, writeOutputFile } from "#desk/files/disk";
import { refuses, scratchFolder } from "../dumps/support.js";
import { skippedTest } from "../../support/skip.js";

const onPosix = process.platform === "win32" ? skippedTest(test, "it needs a POSIX system") : test;

test("reads a file up to the limit and no further", (t) => {
  const path = scratchFolder(t)("list");
  const content = Uint8Array.from({ length: 200 * 1024 }, (_, i) => i % 251);
  writeFileSync(path, content);
  t.is(Buffer.compare(readInputFile(path, content.length, "card list"), content), 0);
  refuses(t, () => readInputFile(path, 199 * 1024, "card list"), /^the card list .* limit of 199 KiB/);
});

onPosix("stops reading an endless device", (t) => {
  refuses(t, () => readInputFile("/dev/zero", 1000, "dump"), /limit of 1000 bytes/);
});

test("names a missing file and a folder", (t) => {
  const pathOf = scratchFolder(t);
  refuses(t, () => readInputFile(pathOf("none"), 10, "dump"), /no such file/);
  refuses(t, () => readInputFile(pathOf(), 10, "dump"), /it is a folder/);
  refuses(t, () => writeOutputFile(pathOf("none/out"), "x"), /folder does not exist/);
  refuses(t, () => writeOutputFile(pathOf(), "x"), /it is a folder/);
});

test("a failed write leaves the old file and nothing else", (t) => {
  const pathOf = scratchFolder(t);
  writeOutputFile(pathOf("out"), "old");
  t.throws(() => writeOutputFile(pathOf("out"), undefined), { message: /^cannot write/ });
  t.deepEqual([readdirSync(pathOf()), readFileSync(pathOf("out"), "utf8")], [["out"], "old"]);
});

onPosix("a secret file is its owner's only, and a link is written through", (t) => {
  const pathOf = scratchFolder(t);
  writeFileSync(pathOf("out"), "old", { mode: 0o644 });
  symlinkSync(pathOf("out"), pathOf("link"));
  writeOutputFile(pathOf("link"), "new", { secret: true });
  t.is(readFileSync(pathOf("out"), "utf8"), "new");
  t.is(statSync(pathOf("out")).mode & 0o777, 0o600);
  t.true(lstatSync(pathOf("link")).isSymbolicLink());
});
