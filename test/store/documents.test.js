import test from "ava";
import { Documents, MAX_DOCUMENT_BYTES } from "#src/store/index";
import { fresh, insist, range, settle } from "./rig.js";

const largest = (letter) => letter.repeat(MAX_DOCUMENT_BYTES - 2);

function compact(documents) {
  while (!documents.needsMaintenance) documents.write("filler", "f".repeat(500));
  return settle(documents);
}

test("six sectors hold two of the largest documents, and always have room to rewrite one", (t) => {
  const [documents, rig] = fresh(Documents, 6);
  for (const letter of "abcdef") {
    for (const name of ["one", "two"]) settle(documents).write(name, largest(letter));
  }
  t.throws(() => documents.write("three", "x".repeat(600)), { code: "full", message: /"three"/ });
  t.is(new Documents(rig.partition).read("one"), largest("f"));
});

test("a removed document makes room for another name", (t) => {
  const [documents] = fresh(Documents, 6);
  range(32, (i) => documents.write(`n${i}`, i));
  t.throws(() => documents.write("more", 1), { code: "full" });
  documents.remove("n0");
  documents.write("more", 1);
  t.throws(() => documents.write("n0", 1), { code: "full" });
});

test("a small document erases a sector less than once in 300 writes", (t) => {
  const [documents, rig] = fresh(Documents, 6);
  for (let seq = 0; seq < 6000; seq++) settle(documents).write("cursor", { seq });
  t.true(Math.max(...rig.erases) < 20);
});

test("damage to the latest version gives neither an older one nor none, until it is written again", (t) => {
  const ruins = [
    (memory, at) => (memory[at] ^= 1),
    (memory, at) => (memory[at - 8] ^= 1),
    (memory, at) => memory.fill(0xff, at - 26, at + 8),
  ];
  for (const older of [true, false]) {
    for (const ruin of ruins) {
      const [documents, rig] = fresh(Documents, 6);
      if (older) documents.write("lockdown", "open");
      documents.write("lockdown", "locked");
      documents.write("other", 1);
      ruin(rig.memory, rig.find('"locked"'));
      const again = new Documents(rig.partition);
      t.throws(() => again.read("lockdown"), { code: "damaged" });
      t.deepEqual([again.read("other"), again.damage], [1, 1]);
      compact(again);
      t.throws(() => new Documents(rig.partition).read("lockdown"), { code: "damaged" });
      again.remove("lockdown");
      compact(again);
      t.is(new Documents(rig.partition).read("lockdown"), undefined);
    }
  }
});

test("a store that has lost both headers is left alone until something is written", (t) => {
  const [documents, rig] = fresh(Documents, 6);
  documents.write("site", 1);
  rig.fillSector(0, 0);
  rig.fillSector(2, 0);
  const lost = new Documents(rig.partition);
  t.like(lost, { damage: 1, needsMaintenance: false });
  insist(lost, () => lost.write("lockdown", true));
  const again = new Documents(rig.partition);
  t.true(again.read("lockdown"));
  t.throws(() => again.read("site"), { code: "damaged" });
});

test("bad arguments to the documents are named", (t) => {
  const [documents] = fresh(Documents, 6);
  for (const name of ["", "sixteen-letters!", "é", "a\n", 1]) {
    t.throws(() => documents.read(name), { name: "RangeError", message: /name/ });
  }
  for (const value of [undefined, 1n])
    t.throws(() => documents.write("a", value), { name: "RangeError", message: /JSON/ });
  t.throws(() => documents.write("a", largest("é")), { name: "RangeError", message: /larger/ });
});
