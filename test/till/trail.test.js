// A till learns from the card's trail what became of its write, however far the purse has moved on.
import test from "ava";
import { reconcile } from "#desk/reconcile/index";
import { Random } from "#sim/random";
import { extendTrail, wasWritten } from "#src/credential/trail";
import { recordsOf } from "../desk/reconcile/tills.js";
import { eraseTrail, purseOn, trailOn } from "../support/card-format.js";
import { WRITE, garbleWrite, neighbour, till } from "../support/site.js";
import { pulledAway } from "./support.js";

const TRAIL_BLOCK = 8;
const stateOf = (site) => purseOn(site.card("alice"), site.world.siteKey);
const booksOf = (sites) => reconcile(sites.map(({ world }) => recordsOf(world)));

/** Alice has 1000 from the first of these. */
function tills(count) {
  const first = till(1000);
  const others = Array.from({ length: count - 1 }, (_, i) =>
    neighbour(first, { mode: "till", tillId: i + 2 }),
  );
  return [first, ...others];
}

function spend(...sites) {
  for (const site of sites) site.play("sale 1; tap alice 1s; wait 500ms");
}

test("an abandoned sale is paid back after five payments at two other tills", (t) => {
  const [a, b, c] = tills(3);
  pulledAway(a, "sale 100");
  a.play("cancel");
  spend(b, c, c, b, c);
  t.deepEqual(a.play("tap alice 1s").payments, ["sale cancelled had-paid", "sale cancelled returned"]);
  t.is(stateOf(a).balance, 995);
  t.like(booksOf([a, b, c]), { balanced: true, totals: { owed: 0, sales: 5 } });
});

for (const written of [true, false]) {
  test(`an open sale whose write ${written ? "arrived" : "was lost"} is charged once after three payments elsewhere`, (t) => {
    const [a, b] = tills(2);
    pulledAway(a, "sale 100", written);
    spend(b, b, b);
    t.deepEqual(a.play("tap alice 1s").payments, ["sale done"]);
    t.is(stateOf(a).balance, 897);
  });

  test(`a paying back whose write ${written ? "arrived" : "was lost"} happens once after three payments elsewhere`, (t) => {
    const [a, b] = tills(2);
    pulledAway(a, "sale 100");
    pulledAway(a, "cancel", written);
    spend(b, b, b);
    t.deepEqual(a.play("tap alice 1s").payments, ["sale cancelled returned"]);
    t.is(stateOf(a).balance, 997);
  });
}

test("a late confirmation leaves the till knowing the card's present counter", (t) => {
  const [a, b] = tills(2);
  pulledAway(a, "sale 100");
  a.play("copy alice copy");
  spend(b, b);
  t.deepEqual(a.play("tap alice 1s; wait 1s").payments, ["sale done"]);
  t.like(a.play("tap copy").of("check"), [{ reason: "clone" }]);
});

test("the trail is written after the payment is done, and only when the card has come from another till", (t) => {
  const [a, b] = tills(2);
  const stepsAt = (site) => {
    const steps = [];
    site.world.reader.intercept = ({ code, data }) =>
      void (code === WRITE && steps.push(data[0] === TRAIL_BLOCK ? "trail" : "state"));
    site.world.listen(({ event }) => ["payment", "signal"].includes(event) && steps.push(event));
    spend(site);
    return [...steps];
  };
  t.deepEqual(stepsAt(a), ["state", "payment", "signal"]);
  t.deepEqual(stepsAt(b), ["state", "payment", "trail", "signal"]);
  const { counter } = stateOf(a);
  t.deepEqual(trailOn(a.card("alice"), a.world.siteKey), {
    first: counter - 2,
    last: counter,
    writes: [
      { till: 2, counter },
      { till: 1, counter: counter - 1 },
    ],
  });
});

test("a card that leaves at any millisecond after its payment is done has paid, and keeps its purse", (t) => {
  const sites = tills(2);
  for (let ms = 0; ms < 120; ms++) {
    const site = sites[(ms + 1) % 2];
    const { reader, timeline } = site.world;
    reader.behaviour.tear = "garbage";
    let armed = true;
    site.world.listen(({ outcome }) => {
      if (armed && outcome === "done") timeline.after(1000 * ms, () => reader.take(site.card("alice")));
      armed &&= outcome !== "done";
    });
    const events = site.play("sale 1; tap alice 600ms; wait 300ms");
    t.deepEqual(
      [events.payments, events.signals, stateOf(site).balance],
      [["sale done"], ["granted"], 999 - ms],
    );
  }
});

test("a trail's Write that noise sends onto the current state does not undo the payment", (t) => {
  const [a, b] = tills(2);
  garbleWrite(b.world.reader, TRAIL_BLOCK, [0, 6], 1 + ((stateOf(a).counter + 1) & 1));
  spend(b);
  t.is(trailOn(a.card("alice"), a.world.siteKey), undefined);
  t.is(stateOf(a).balance, 999);
});

test("no changed bit of a trail is believed, and nor is a trail that is put in a state's place", (t) => {
  for (let byte = 0; byte < 16; byte++) {
    const [a, b] = tills(2);
    pulledAway(a, "sale 100");
    spend(b, b);
    a.card("alice").memory[16 * TRAIL_BLOCK + byte] ^= 1 << (byte % 8);
    t.like(a.play("cancel; tap alice 1s").of("settlement"), [{ result: "unknown" }]);
  }
  const [a, b] = tills(2);
  spend(b);
  const card = a.card("alice");
  for (const block of [9, 10]) card.program(block, card.block(TRAIL_BLOCK));
  t.like(a.play("tap alice 1s").of("check"), [{ reason: "not-genuine" }]);
});

test("a holder who erases the trail to keep an abandoned top-up is named as owing it", (t) => {
  const [a, b] = tills(2);
  pulledAway(a, "topup 100");
  spend(b, b);
  eraseTrail(a.card("alice"));
  a.play("cancel; tap alice 1s");
  t.like(booksOf([a, b]).owed, [{ owed: -100 }]);
});

test("a holder who is paid back by the trail of a copy is named", (t) => {
  const [a, b, c] = tills(3);
  const card = a.card("alice");
  const before = card.copy();
  pulledAway(a, "sale 100");
  spend(b);
  const trail = card.block(TRAIL_BLOCK).slice();
  card.memory.set(before.memory);
  spend(c, c, c);
  card.program(TRAIL_BLOCK, trail);
  a.play("cancel; tap alice 1s");
  t.like(booksOf([a, b, c]), { balanced: false, restored: [{ lost: 101 }] });
});

test("a trail never answers wrongly, whichever tills write it, skip it or crowd each other out", (t) => {
  const random = new Random(1);
  const states = [];
  let [trail, answers] = [undefined, { true: 0, false: 0 }];
  for (let counter = 0; counter < 3000; counter++) {
    // Long runs at one till age the other tills' entries past what a byte holds.
    const till = counter % 1000 > 600 ? 1 : random.pick([1, 2, 3, 4, 5, 0xffff]);
    states.unshift({ counter, till, balance: 0 });
    if (random.chance(0.3)) continue;
    trail = extendTrail(trail, states.slice(0, 2 + random.below(2)));
    for (const state of states.slice(0, 300)) {
      for (let asker = 1; asker <= 5; asker++) {
        const answer = wasWritten(trail, { till: asker, counter: state.counter });
        if (answer === undefined) continue;
        answers[answer]++;
        if (answer !== (state.till === asker)) t.fail(`state ${state.counter}, asked by till ${asker}`);
      }
    }
  }
  t.true(answers.true > 1000 && answers.false > 1000);
});
