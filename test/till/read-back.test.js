// What a till announces must be what the card and the ledger hold.
import test from "ava";
import { purseOn } from "../support/card-format.js";
import { WRITE, garbleWrite, neighbour, till } from "../support/site.js";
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

/** Gives the events of a sale of 100, and how many Writes the reader ran. `spoil` is given the nth Write's block. */
function saleWithSpoiltWrites(site, spoil) {
  const { toReader, reader } = site.world;
  const { send } = toReader;
  let [sent, writes] = [0, 0];
  toReader.send = (bytes) => send.call(toReader, bytes[1] === WRITE ? spoil([...bytes], ++sent) : bytes);
  reader.intercept = ({ code }) => void (code === WRITE && writes++);
  return { events: site.play("sale 100; tap alice 2s"), writes };
}

for (const [fault, spoil] of Object.entries({
  "changes a byte of": (block) => block.with(5, block[5] ^ 1),
  "drops a byte of": (block) => block.toSpliced(5, 1),
})) {
  test(`a Write that the line ${fault} is sent again under the same intent`, (t) => {
    const site = till(1000);
    const { events, writes } = saleWithSpoiltWrites(site, (block, nth) => (nth < 3 ? spoil(block) : block));
    t.deepEqual([events.of("intent").length, events.of("settlement"), writes], [1, [], 1]);
    t.deepEqual([events.payments, stateOf(site).balance], [["sale done"], 900]);
  });
}

test("a Write whose reply is lost is not sent again, as the card shows it", (t) => {
  const site = till(1000);
  let writes = 0;
  site.world.reader.intercept = ({ code }) => ({ loseReply: code === WRITE && ++writes > 0 });
  const events = site.play("sale 100; tap alice 2s");
  t.deepEqual([events.payments, stateOf(site).balance, writes], [["sale done"], 900, 1]);
});

test("a sale that was prepared from the older of the card's states is made from the newer", (t) => {
  const site = till(1000);
  site.play("sale 100; tap alice 1s; wait 1s");
  neighbour(site, { mode: "till", tillId: 2 }).play("sale 250; tap alice 1s");
  const events = site.play("sale 100; tap alice 1s");
  t.like(events.of("intent"), [{ foundBalance: 650, foundTill: 2 }]);
  t.like(site.records.at(-1), { outcome: "done", foundBalance: 650, balance: 550 });
  t.is(stateOf(site).balance, 550);
});
