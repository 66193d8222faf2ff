import test from "ava";
import { factoryTrailer } from "#src/mifare/index";
import { Card } from "#sim/card/card";
import { cardKey, purseOn } from "../support/card-format.js";
import { INTERRUPTIONS, sweep } from "../support/interruptions.js";
import { bytes, hex } from "../support/peer.js";
import { ALICE, Site } from "../support/site.js";

for (const [name, interrupt] of Object.entries(INTERRUPTIONS)) {
  test(`${name} at each millisecond of an issue, and the next tap finishes it`, (t) => {
    const site = new Site({ settings: { mode: "till" } });
    const { siteKey } = site.world;
    const [keyA, keyB] = [..."AB"].map((use) =>
      hex(cardKey(siteKey, "purse", 2, bytes(ALICE), use).subarray(0, 6)),
    );
    const issued = `${keyA} 7F 07 88 01 ${keyB}`;
    const seen = { unfinished: 0, finished: 0, tornTrailer: 0 };
    sweep(site, 600, interrupt, (hastyTap, when, tear) => {
      const card = Card.factory(bytes(ALICE));
      site.world.cards.set("alice", card);
      site.play("issue");
      hastyTap();
      if (![issued, hex(factoryTrailer())].includes(hex(card.block(11)))) {
        // No order of writes can prevent this: the card itself tore the one write that changes its keys.
        t.is(tear, "garbage", when);
        return seen.tornTrailer++;
      }
      seen[site.events.some(({ pattern }) => pattern === "added") ? "finished" : "unfinished"]++;
      t.is(site.play("issue; tap alice 700ms").signals.at(-1), "added", when);
      t.deepEqual([hex(card.block(11)), purseOn(card, siteKey).balance], [issued, 0], when);
    });
    t.true(seen.unfinished > 400 && seen.finished > 0 && seen.tornTrailer <= 6, JSON.stringify(seen));
  });
}
