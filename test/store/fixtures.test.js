/** Images written by format version 1. Every later release must open them: never make them again. */

import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import test from "ava";
import { CardList, Counters, Documents, Ledger } from "#src/store/index";
import { Rig, card, range } from "./rig.js";

function open(Store, name) {
  const image = gunzipSync(readFileSync(new URL(`../fixtures/flash/v1/${name}.bin.gz`, import.meta.url)));
  return new Store(new Rig(new Uint8Array(image)).partition);
}

test("version 1: a ledger that has wrapped, with an acknowledgement and a torn write", (t) => {
  const ledger = open(Ledger, "ledger");
  const plain = (seq) => ({
    seq,
    type: 2,
    payload: new Uint8Array(200).fill(seq),
    time: 1_800_000_000 + seq,
    money: false,
  });
  t.deepEqual(
    [...ledger.read()],
    [
      ...range(52, (i) => plain(39 + i)),
      { seq: 91, type: 1, payload: new Uint8Array(0), time: undefined, money: true },
      { seq: 92, type: 254, payload: Uint8Array.of(0x1b, 0xec, 0x07, 0xec), time: 0xffffffff, money: true },
    ],
  );
  t.like(ledger, { firstSeq: 39, nextSeq: 93, acknowledgedSeq: 91, damage: 0 });
  t.true(ledger.moneyUsage > 0);
});

test("version 1: documents that have been compacted, rewritten and removed", (t) => {
  const documents = open(Documents, "documents");
  t.deepEqual(documents.read("site"), { name: "Café 北", schedules: [1, 2] });
  t.deepEqual(
    [documents.read("cursor"), documents.read("lockdown"), documents.damage],
    [{ seq: 250 }, undefined, 0],
  );
});

for (const size of ["4mb", "16mb"]) {
  test(`version 1, ${size}: a replaced card list with a revocation, a removal and an addition`, (t) => {
    const list = open(CardList, `cards-${size}`);
    t.deepEqual(
      [...list.list()],
      [
        card(0, { name: "" }),
        card(0x1bec07ec, { name: "Zoë 张伟 🙂", schedule: 3, fromDay: 20_000, untilDay: 65_535 }),
        card(0x20000000, { name: "Revoked", enabled: false }),
        card(0xffffffff, { name: "Imported", unbound: true, schedule: 255, fromDay: 0 }),
      ],
    );
    t.deepEqual([list.find(0x30000000), list.count, list.damage], [undefined, 4, 0]);
  });

  test(`version 1, ${size}: counters in the index and in the journal`, (t) => {
    const counters = open(Counters, `counters-${size}`);
    t.deepEqual(
      [0, 1, 0x1bec07ec, 0xffffffff].map((key) => counters.get(key)),
      [0xffffffff, undefined, 300, 0],
    );
    t.like(counters, { count: 3, damage: 0 });
  });
}
