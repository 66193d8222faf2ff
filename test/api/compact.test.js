/** The compact form gives what the JSON routes give, or gives way to them. */

import test from "ava";
import { decodeCards, decodeLedger } from "#desk/client/compact-form";
import { downloadCards, ledgerPage } from "#desk/client/downloads";
import { blankFlash, offlineFlash } from "#offline/flash";
import { withMaintenance } from "#offline/maintenance";
import { provision } from "#sim/provision";
import { Random } from "#sim/random";
import { Recorder } from "#src/core/recorder";
import { Storage } from "#src/core/storage";
import { encodeRecord } from "#src/store/record-codec";
import { Site, manyCards } from "./support.js";
import { readerOf } from "./unit-reader.js";

const SITE_KEY = { key: new Uint8Array(16).fill(7), version: 1 };
const bytesOf = (site, path) => new Uint8Array(site.request("GET", `/api/compact/${path}`).body);

/** `write` fills the ledger before the unit starts, and `spoil` may then damage its flash. */
function siteWith(write, spoil) {
  const flash = blankFlash("4mb");
  provision(flash, SITE_KEY, { trust: "uid" });
  const storage = new Storage(offlineFlash(flash));
  const recorder = new Recorder(storage, { unixSeconds: 1_800_000_000 });
  const note = (count) => {
    for (let index = 0; index < count; index++) {
      const record = { type: "admin", action: "schedule", by: "Zoë", detail: "x".repeat(index % 64) };
      withMaintenance(storage, () => recorder.append(record));
    }
  };
  write(note, storage);
  spoil?.(flash);
  return Site.open({ flash, siteKey: SITE_KEY });
}

async function wholeLedger(site, asked, from = 1) {
  const all = [];
  while (from !== undefined) {
    const { records, next } = await ledgerPage(readerOf(site, asked), from);
    all.push(...records);
    from = next;
  }
  return all;
}

function listedSite(count) {
  const site = Site.open();
  site.steps("schedule staff Mon-Fri 08:00-18:00", "schedule gone Sat 08:00-09:00");
  const more = (index) => ({
    name: "ж".repeat(index < 100 ? 48 : index % 9),
    enabled: index % 5 > 0,
    ...[
      {},
      { schedule: "staff", from: "2027-01-01" },
      { schedule: "gone" },
      { until: "2040-01-01", unbound: true },
    ][index % 4],
  });
  const cards = manyCards(count, more);
  site.ok("PUT", "/api/cards", { cards });
  site.ok("DELETE", "/api/schedules/gone");
  return { site, cards };
}

test("the cards are those of the JSON, with every change and revocation since the list was sent", async (t) => {
  t.deepEqual(decodeCards(bytesOf(Site.open(), "cards")), []);
  const { site, cards } = listedSite(300);
  for (const uid of [cards[1].uid, "77665544"]) site.ok("POST", `/api/cards/${uid}/revoke`);
  site.ok("PUT", "/api/cards", { cards: cards.filter(({ schedule }) => schedule !== "gone") });
  site.ok("DELETE", `/api/cards/${cards[0].uid}`);
  for (const uid of [cards[3].uid, "00000000", "FFFFFFFF"])
    site.ok("PUT", `/api/cards/${uid}`, { name: "New" });
  site.ok("DELETE", "/api/schedules/staff");
  const asked = [];
  const list = await downloadCards(readerOf(site, asked));
  t.deepEqual([list, asked], [site.ok("GET", "/api/cards"), ["compact/cards"]]);
  t.like(list.cards[1], { uid: cards[1].uid, enabled: false, schedule: "(removed)" });
});

test("a list that is replaced during its download is not mixed with the new one", (t) => {
  const { site } = listedSite(300);
  const { cards } = site.world.controller.unit.storage;
  const frames = cards.frames();
  frames.next();
  site.ok("PUT", "/api/cards", { cards: manyCards(300) });
  t.deepEqual(frames.next(), { done: true, value: false });
});

test("a reply that is cut short, or has a byte changed in a card or record, never gives a wrong one", (t) => {
  const { site } = listedSite(60);
  const random = new Random(16);
  for (const [path, decode] of [
    ["cards", decodeCards],
    ["ledger", (bytes) => decodeLedger(bytes, 1)?.records],
  ]) {
    const reply = bytesOf(site, path);
    const whole = decode(reply);
    t.deepEqual(whole, Object.values(site.ok("GET", `/api/${path}`)).find(Array.isArray));
    let refused = 0;
    for (let round = 0; round < 150; round++) {
      t.is(decode(reply.subarray(0, random.below(reply.length))), undefined);
      const changed = reply.slice();
      changed[18 + random.below(path === "cards" ? 6000 : 200)] ^= 1 << random.below(8);
      const found = decode(changed);
      if (found) t.deepEqual(found, whole);
      else refused++;
    }
    t.true(refused > 100, `${path}: ${refused}`);
  }
});

test("the records are those of the JSON, from any number on, over several replies", async (t) => {
  const site = siteWith((note, storage) => {
    note(2000);
    withMaintenance(storage, () => storage.ledger.acknowledge(1500));
    note(1000);
  });
  const { records } = site.ok("GET", "/api/ledger");
  const asked = [];
  t.deepEqual(await wholeLedger(site, asked), records);
  t.true(asked.length > 1 && asked.every((path) => path.startsWith("compact/")), asked.join());
  for (const from of [2950, records.length, records.length + 1, records.length + 9])
    t.deepEqual(await wholeLedger(site, [], from), records.slice(from - 1));
});

test("damage is left to the JSON, so that the unit meets it and says so", async (t) => {
  const site = siteWith(
    (note) => note(400),
    (flash) => (flash.ledger[4096 + 1000] ^= 0x10),
  );
  t.deepEqual(site.ok("GET", "/api/status").problems, []);
  const records = await wholeLedger(site, []);
  t.deepEqual(site.ok("GET", "/api/status").problems, ['1 damaged sector in "ledger"']);
  t.deepEqual(records, site.ok("GET", "/api/ledger").records.slice(0, records.length));
  t.true(records.at(-1).seq > 400);
});

test("a record with a field that the receiver does not know is left to the JSON", (t) => {
  const site = siteWith((note, storage) => {
    const { type, payload } = encodeRecord({ type: "pulse", till: 1, uid: 2 });
    const longer = Uint8Array.of(payload[0] | 4, ...payload.subarray(1), 9);
    withMaintenance(storage, () =>
      storage.ledger.append({ type, payload: longer, time: undefined, money: false }),
    );
  });
  t.is(decodeLedger(bytesOf(site, "ledger"), 1), undefined);
});

test("a unit of an earlier release is asked for JSON", async (t) => {
  const { site } = listedSite(3);
  const old = { ...readerOf(site), bytes: async () => undefined };
  t.deepEqual(await downloadCards(old), site.ok("GET", "/api/cards"));
  t.deepEqual(await ledgerPage(old, 2), site.ok("GET", "/api/ledger?from=2"));
});
