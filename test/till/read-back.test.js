// What a till announces must be what the card and the ledger hold.
import test from "ava";
import { purseOn } from "../support/card-format.js";
import { garbleWrite, neighbour, till } from "../support/site.js";
import { pulledAway } from "./support.js";

const stateOf = (site) => purseOn(site.card("alice"), site.world.siteKey);

test("a Write that a clean line garbles past the checksum is made again before the sale is done", (t) => {
  const site = till(1000);
  garbleWrite(site.world.reader, 9 + ((stateOf(site).counter + 1) & 1));
  const events = site.play("sale 100; tap alice 2s");
  t.like(events.of("settlement"), [{ result: "not-written" }]);
  t.deepEqual([events.payments, stateOf(site).balance], [["sale done"], 900]);
});

test("a top-up of which nothing is left to take back is recorded as it is announced", (t) => {
  const site = till(10);
  pulledAway(site, "topup 100");
  neighbour(site, { mode: "till", tillId: 2 }).play("sale 110; tap alice 1s");
  const [intent] = site.play("cancel; tap alice 1s").of("intent");
  t.is(intent.delta, 0);
  t.is(site.records.find(({ seq }) => seq === intent.seq).delta, 0);
});
