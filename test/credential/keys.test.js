import test from "ava";
import { Cmac } from "#src/credential/cmac";
import { aes } from "#offline/aes";
import { cardKey } from "../support/card-format.js";
import { bytes } from "../support/peer.js";
import { Site } from "../support/site.js";

test("diversification gives the example of NXP AN10922", (t) => {
  const master = new Cmac(aes, bytes("00112233445566778899AABBCCDDEEFF"));
  t.deepEqual(
    master.diversify(bytes("04782E21801D803042F54E585020416275")),
    bytes("A8DD63A3B89D54B37CA802473FDA9175"),
  );
  t.notDeepEqual(master.diversify(bytes("04")), master.tag(bytes("01 04")));
  t.throws(() => master.diversify(new Uint8Array(32)), { instanceOf: RangeError });
});

test("CMAC gives the examples of RFC 4493", (t) => {
  const cmac = new Cmac(aes, bytes("2b7e151628aed2a6abf7158809cf4f3c"));
  const message = bytes(
    "6bc1bee22e409f96e93d7e117393172a ae2d8a571e03ac9c9eb76fac45af8e51 30c81c46a35ce411e5fbc1191a0a52ef f69f2445df4f9b17ad2b417be66c3710",
  );
  const tags = {
    0: "bb1d6929e95937287fa37d129b756746",
    16: "070a16b46b4d4144f79bdd9dd04a287c",
    40: "dfa66747de9ae63030ca32611497c827",
    64: "51f0bebf7e3b9d92fc49741779363cfe",
  };
  for (const [length, tag] of Object.entries(tags))
    t.deepEqual(cmac.tag(message.subarray(0, Number(length))), bytes(tag));
});

test("no key appears in a trace, an event or a record", (t) => {
  const site = new Site({ trace: true });
  site.play(
    "issue; tap alice 2s; wait 1s; tap alice; mode till; issue; tap alice 2s; topup 5; tap alice; status; ledger",
  );
  const { siteKey } = site.world;
  const { door, purse } = site.world.controller.unit.configuration.keys;
  const ofCard = [
    ["door", 1],
    ["purse", 2],
  ].flatMap(([purpose, sector]) =>
    [..."ABM"].map((use) => cardKey(siteKey, purpose, sector, site.card("alice").uid, use)),
  );
  const output = JSON.stringify([site.events, site.call("getSettings")]).toUpperCase();
  t.regex(output, /AUTHKEY.*WRITE BLOCK 7.*WRITE BLOCK 11.*"OUTCOME":"DONE"/);
  for (const key of [siteKey.key, bytes(door), bytes(purse), ...ofCard]) {
    t.false(output.includes(Buffer.from(key.subarray(0, 6)).toString("hex").toUpperCase()));
  }
});

test("a door's key makes no money", (t) => {
  const thief = new Site({ settings: { mode: "till" } });
  thief.call("setKeys", { version: 1, purse: thief.world.controller.unit.configuration.keys.door });
  t.deepEqual(thief.play("issue; tap alice 2s; topup 500; tap alice").payments, ["topup done"]);
  const honest = new Site({ settings: { mode: "till" } });
  honest.world.cards.set("alice", thief.card("alice"));
  t.deepEqual(honest.play("sale 100; tap alice").payments, ["sale declined not-genuine"]);
});
