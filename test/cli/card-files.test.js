import { existsSync, readFileSync } from "node:fs";
import test from "ava";
import { Command } from "commander";
import { addCardFileCommands } from "#cli/commands/card-files";
import { fixturePath, refuses, scratchFolder } from "../desk/dumps/support.js";

/** The commands are synchronous, so nothing else can write while the streams are borrowed. */
function run(...args) {
  const output = { stdout: "", stderr: "" };
  const card = new Command("card").exitOverride();
  addCardFileCommands(card);
  const writers = [process.stdout.write, process.stderr.write];
  for (const name of ["stdout", "stderr"]) process[name].write = (text) => (output[name] += text);
  try {
    card.parse(args, { from: "user" });
  } catch (error) {
    if (error.code !== "commander.helpDisplayed") throw error;
  } finally {
    [process.stdout.write, process.stderr.write] = writers;
  }
  return output;
}

const sectorText = (stdout, sector) => stdout.split("\n\n")[sector + 1].split("\n");

test("show gives keys, values and rights in words", (t) => {
  const { stdout, stderr } = run("show", fixturePath("locker.nfc"));
  t.is(stderr, "");
  t.true(stdout.startsWith("Format: Flipper\nMIFARE Classic Mini, UID C0FFEE42, ATQA 0004, SAK 09\n"));
  t.deepEqual(sectorText(stdout, 1), [
    "Sector 1: key A 1A2B3C4D5E6F, key B B0B1B2B3B4B5, access bits 08778F",
    "    4  E20400001DFBFFFFE204000004FB04FB  value 1250, address 4",
    "    5  FBFFFFFF04000000FBFFFFFF05FA05FA  value -5, address 5",
    "    6  00000000000000000000000000000000",
    "    7  1A2B3C4D5E6F08778F00B0B1B2B3B4B5  trailer",
    "  Blocks 4-6: either key may read and decrement; key B may write and increment.",
    "  Trailer: either key may read the access bits; key B may change key A, change the access bits and change key B.",
  ]);
});

test("show grants nothing to a readable key B, and no write to block 0", (t) => {
  const lines = sectorText(run("show", fixturePath("locker.bin")).stdout, 0);
  t.is(lines[5], "  Block 0: key A may read.");
  t.is(lines[6], "  Blocks 1-2: key A may read, write, increment and decrement.");
  t.is(lines[8], "  Key B can be read, so it opens nothing.");
});

test("show says when a sector is locked for good", (t) => {
  const lines = sectorText(run("show", fixturePath("locker.bin")).stdout, 2);
  t.true(lines.includes("  The access bits can never be changed."));
});

test("show --json marks what is unknown, and warns on stderr", (t) => {
  const { stdout, stderr } = run("show", fixturePath("locker-partial.mct"), "--json");
  const report = JSON.parse(stdout);
  t.like(report, { format: "mct", size: "mini", uid: "C0FFEE42", sak: null, unknownBytes: 86 });
  t.like(report.sectors[1], { keyA: "1A2B3C4D5E6F", keyB: null, keyBUsable: true });
  t.like(report.sectors[1].blocks[0], { kind: "value", value: 1250, rights: { write: "B", read: "AB" } });
  t.like(report.sectors[3], { access: "unknown", keyA: null });
  t.is(stderr, `warning: ${report.warnings[0]}\n`);
});

test("show lists both kinds of key file", (t) => {
  t.regex(run("show", fixturePath("locker.keys")).stdout, /3 distinct keys\nFFFFFFFFFFFF\n1A2B3C4D5E6F\n/);
  t.regex(
    run("show", fixturePath("locker-key.bin")).stdout,
    /Sector 2: key A A0A1A2A3A4A5, key B C0C1C2C3C4C5/,
  );
});

test("convert states a loss on stderr", (t) => {
  const path = scratchFolder(t)("out.bin");
  const { stdout, stderr } = run("convert", fixturePath("locker-partial.mct"), path);
  t.is(stdout, `Wrote ${path} (raw)\n`);
  t.regex(stderr, /^warning: the raw format cannot mark unknown bytes/m);
  t.is(readFileSync(path).length, 320);
});

test("convert writes keys when asked, and makes no dump of a key file", (t) => {
  const pathOf = scratchFolder(t);
  run("convert", fixturePath("locker-key.bin"), pathOf("out.dic"));
  t.regex(readFileSync(pathOf("out.dic"), "utf8"), /^FFFFFFFFFFFF\n1A2B3C4D5E6F\n(\w{12}\n){3}$/);
  run("convert", fixturePath("locker.nfc"), pathOf("key.bin"), "--keys");
  t.is(readFileSync(pathOf("key.bin")).length, 60);
  refuses(t, () => run("convert", fixturePath("locker.keys"), pathOf("out.nfc")), /not a card dump/);
  t.false(existsSync(pathOf("out.nfc")));
});

test("each command's help has an example", (t) => {
  for (const name of ["convert", "show"])
    t.true(run(name, "--help").stdout.includes(`  wicket card ${name} fob`));
});
