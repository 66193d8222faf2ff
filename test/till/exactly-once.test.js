import test from "ava";
import { PAYMENTS, PAYMENT_KINDS } from "#src/model/payments";
import { Books } from "#src/till/books";
import { Teller } from "#src/till/teller";
import { purseOn } from "../support/card-format.js";
import { INTERRUPTIONS, sweep } from "../support/interruptions.js";
import { till } from "../support/site.js";

const PAYMENT_MS = 295;
/** The card is written after this. Before it, the kinds do not differ. */
const READING_MS = 140;

/** For each kind: prepares trial number `n`, and gives the step that opens a payment of 7. */
const ORDERS = {
  sale: () => "sale 7",
  topup: () => "topup 7",
  refund: (site, n) => (n === 0 && site.play("sale 9000 id big; tap alice 500ms"), "refund big amount 7"),
  takeback: (site, n) => (n === 0 && site.play("topup 9000 id big; tap alice 500ms"), "refund big amount 7"),
  payout: () => "payout 7",
  transfer(site, n) {
    const uid = (0x20000000 + n).toString(16);
    site.play(`card lost${n} ${uid}`);
    site.call("putCard", { uid, enabled: false });
    return `transfer lost${n} 7`;
  },
  repayment: () => "repay alice 7",
  clawback: () => "repay alice -7",
};

/**
 * Interrupts a payment at each millisecond, lets the customer tap again, and gives what the card's own
 * memory shows to be wrong. The caller repeats its order, as one does that has had no answer, or cancels it.
 */
function check(kind, interrupt, afterwards, { fromMs = 0, settings } = {}) {
  const site = till(100_000, { settings });
  const onCard = () => purseOn(site.card("alice"), site.world.siteKey).balance;
  const faults = [];
  const outcomes = new Set();
  let trials = 0;
  sweep(site, PAYMENT_MS, interrupt, (hastyTap, when) => {
    if (Number.parseInt(when) < fromMs) return;
    // No compaction can end between power cuts that are a second apart for minutes on end.
    while (site.world.controller.unit.storage.needsMaintenance) site.play("wait 100ms");
    const order = `${ORDERS[kind](site, trials)} id t${trials++}`;
    site.events.length = 0;
    const before = onCard();
    site.play(order);
    hastyTap();
    site.play(`${afterwards === "cancel" ? "cancel" : order}; wait 50ms; tap alice 650ms; cancel`);
    const payments = site.events.filter(({ event }) => event === "payment");
    for (const { outcome, reason } of payments) outcomes.add(reason === "returned" ? reason : outcome);
    const moved = (onCard() - before) * PAYMENTS[kind].sign;
    const done = site.call("getPayment", { id: order.split(" ").pop() })?.outcome === "done";
    if (moved !== (done ? 7 : 0))
      faults.push(`${when}: ${moved} moved, and it is ${done ? "done" : "not done"}`);
    if (afterwards === "repeat" && !done) faults.push(`${when}: never done (${payments.at(-1)?.reason})`);
    if (payments.filter(({ outcome }) => outcome === "done").length > 1) faults.push(`${when}: done twice`);
  });
  const booked = site.records.reduce((sum, { change = 0 }) => sum + change, 0);
  if (booked !== onCard()) faults.push(`the ledger says ${booked} and the card ${onCard()}`);
  return { faults, outcomes: [...outcomes].sort() };
}

for (const [name, interrupt] of Object.entries(INTERRUPTIONS)) {
  for (const kind of PAYMENT_KINDS) {
    test.serial(`${name} at each millisecond of a ${kind}: it happens exactly once`, (t) => {
      const fromMs = kind === "sale" || kind === "topup" ? 0 : READING_MS;
      const outcomes = ["done", "unconfirmed"];
      t.deepEqual(check(kind, interrupt, "repeat", { fromMs }), { faults: [], outcomes });
    });

    test.serial(
      `${name} at each millisecond of a ${kind} that is then abandoned: the money goes back`,
      (t) => {
        const outcomes = ["cancelled", "done", "returned", "unconfirmed"];
        t.deepEqual(check(kind, interrupt, "cancel", { fromMs: READING_MS }), { faults: [], outcomes });
      },
    );
  }
}

function sabotaged(prototype, name, descriptor, run) {
  const original = Object.getOwnPropertyDescriptor(prototype, name);
  Object.defineProperty(prototype, name, descriptor(original));
  try {
    return run();
  } finally {
    Object.defineProperty(prototype, name, original);
  }
}

test.serial("the checker fails when the till assumes that an unconfirmed write never happened", (t) => {
  const assuming = ({ value: settle }) => ({
    value(pending) {
      return settle.call(this, { ...pending, counter: this.found.foundCounter + 1 });
    },
  });
  const run = () => check("sale", INTERRUPTIONS["the reply is lost"], "repeat", { fromMs: 180 });
  t.regex(sabotaged(Teller.prototype, "settle", assuming, run).faults.join(), /14 moved.*the ledger says/);
});

test.serial("the checker fails when the till forgets its intents in a power cut", (t) => {
  const forgetting = ({ get }) => ({
    get() {
      if (!this.forgot) get.call(this).length = 0;
      this.forgot = true;
      return get.call(this);
    },
  });
  const run = () => check("sale", INTERRUPTIONS["the power is cut"], "cancel", { fromMs: 180 });
  t.regex(
    sabotaged(Books.prototype, "pending", forgetting, run).faults.join(),
    /7 moved, and it is not done/,
  );
});

test.serial("giving the money back is itself interrupted at each millisecond, and happens once", (t) => {
  for (const interrupt of Object.values(INTERRUPTIONS)) {
    const site = till(1000);
    const { reader, timeline } = site.world;
    sweep(site, PAYMENT_MS, interrupt, (hastyTap, when) => {
      if (Number.parseInt(when) < READING_MS) return;
      // The card leaves when it has the new block, but before it has said so.
      reader.intercept = ({ code }) =>
        void (code === 0x47 && timeline.after(5200, () => reader.take(site.card("alice"))));
      site.play("sale 7; tap alice 350ms; cancel");
      reader.intercept = undefined;
      t.is(purseOn(site.card("alice"), site.world.siteKey).balance, 993);
      hastyTap();
      site.play("wait 700ms; tap alice 500ms");
      t.is(purseOn(site.card("alice"), site.world.siteKey).balance, 1000, when);
    });
    t.is(
      site.records.reduce((sum, { change = 0 }) => sum + change, 0),
      1000,
    );
  }
});

test.serial("at a fixed price, each charge has one pulse, wherever the tap was interrupted", (t) => {
  for (const name of ["the card leaves", "the reply is lost"]) {
    const site = till(100_000);
    site.play("set price 7; set pulseMs 100ms; set repeatMs 0ms");
    const onCard = () => purseOn(site.card("alice"), site.world.siteKey).balance;
    sweep(site, PAYMENT_MS, INTERRUPTIONS[name], (hastyTap, when) => {
      if (Number.parseInt(when) < READING_MS) return;
      const before = onCard();
      hastyTap();
      site.play("wait 700ms");
      const pulses = () => site.events.filter(({ event, on }) => event === "relay" && on).length;
      if (pulses() === 0) site.play("tap alice 500ms; wait 400ms");
      t.deepEqual([before - onCard(), pulses()], [7, 1], when);
    });
  }
});
