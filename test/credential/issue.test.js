import test from "ava";
import { firstCounter } from "#src/credential/counter";
import { wipeSector } from "#src/credential/issue";
import { factoryTrailer } from "#src/mifare/index";
import { Card } from "#sim/card/card";
import { uidOf } from "#sim/credentials";
import { sectorKeys } from "#offline/keys";
import { cardKey } from "../support/card-format.js";
import { bytes, hex } from "../support/peer.js";
import { ALICE, Site, door, neighbour, till } from "../support/site.js";

const keysOf = (site, kind, sector) =>
  sectorKeys(site.world.siteKey, kind, sector).forCard(uidOf(site.card("alice")));
const wipe = (site, kind, sector) =>
  site.world.desk.workOn(site.card("alice"), (card) => wipeSector(card, keysOf(site, kind, sector)));

test("issuing gives the configured sector keys of its own, and leaves the others alone", (t) => {
  const site = new Site({ settings: { doorSector: 5 } });
  const card = site.card("alice");
  card.memory.fill(0x77, 64, 112);
  const before = card.memory.slice();
  t.deepEqual(site.play("issue; tap alice 2s").signals, ["added"]);
  const [keyA, keyB] = [..."AB"].map((use) =>
    hex(cardKey(site.world.siteKey, "door", 5, card.uid, use).subarray(0, 6)),
  );
  t.is(hex(card.block(23)), `${keyA} 7F 07 88 01 ${keyB}`);
  before.set(card.memory.subarray(320, 384), 320);
  t.deepEqual(card.memory, before);
  t.deepEqual(site.play("wait 1s; tap alice").reasons, ["ok"]);
});

test("the key of daily taps cannot write the trailer", (t) => {
  const site = door("secure");
  function* takeOver(card) {
    t.true(yield* card.open(1, "A", keysOf(site, "door", 1).keyA()));
    yield* card.write(7, factoryTrailer());
  }
  t.throws(() => site.world.desk.workOn(site.card("alice"), takeOver), { name: "StatusError" });
  t.deepEqual(site.play("tap alice").reasons, ["ok"]);
});

test("issuing again never resets a balance, and a purse that is destroyed is not quietly made anew", (t) => {
  const site = till(700);
  site.play("enrol alice; issue; tap alice 2s");
  t.is(site.balance("alice"), 700);
  site.card("alice").memory.fill(1, 144, 176);
  t.like(site.play("wait 1s; issue; tap alice 2s").of("admin"), [
    { action: "issue-failed", detail: "damaged" },
  ]);
});

test("a sector with someone else's keys is left untouched", (t) => {
  const site = new Site();
  site.card("alice").memory.set(bytes("A0A1A2A3A4A5 787788"), 112);
  const before = site.card("alice").memory.slice();
  const events = site.play("issue; tap alice 2s");
  t.like(events.of("admin"), [{ action: "issue-failed", detail: "foreign" }]);
  t.deepEqual(
    [events.signals, site.card("alice").memory, site.call("listCards").cards],
    [["fault"], before, []],
  );
});

test("a card goes back to its factory state, and issued anew it is no copy at a door that knew it", (t) => {
  const site = door("secure");
  site.play("clock 2027-01-01T00:00:00Z; enrol alice; mode till; enrol alice; mode door");
  const other = neighbour(site, {});
  other.call("putCard", { uid: ALICE });
  other.play("tap alice; wait 1s; tap alice; wait 1s");
  t.true(wipe(site, "door", 1) && wipe(site, "purse", 2));
  t.deepEqual(site.card("alice").memory, Card.factory(bytes(ALICE)).memory);
  site.play("wait 1m; enrol alice");
  t.deepEqual(other.play("tap alice").reasons, ["ok"]);
  t.is(firstCounter(undefined, 41), 42);
});
