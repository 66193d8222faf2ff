/** Refunds in parts, take-backs, payouts, transfers and repayments. */

import test from "ava";
import { MAX_MONEY } from "#src/credential/purse";
import { MAX_PENDING } from "#src/till/books";
import { eraseTrail } from "../support/card-format.js";
import { ALICE, BOB, Site, neighbour, till } from "../support/site.js";
import { booked, pulledAway } from "./support.js";

/** The payments that this order and a tap give. */
const paid = (site, order, name = "alice") => site.play(`${order}; tap ${name} 700ms; wait 1s`).payments;

test("refunds in parts never add up to more than the sale, through restarts too", (t) => {
  const site = till(1000);
  paid(site, "sale 500 id round");
  t.deepEqual(paid(site, "refund round amount 200"), ["refund done"]);
  t.throws(() => site.play("power cut; refund round amount 301"), { message: /only 300 of that sale/ });
  t.deepEqual(paid(site, "refund round amount 50"), ["refund done"]);
  t.like(site.play("refund round; tap alice").of("payment"), [{ amount: 250, balance: 1000 }]);
  t.throws(() => site.play("power cut; refund round amount 1"), { message: /of the whole amount/ });
});

test("a part that is sent again is refunded once, also after the rest has been", (t) => {
  const site = till(1000);
  paid(site, "sale 500 id round");
  for (const order of ["amount 200 id r1", "amount 200 id r1", "id r2", "id r2", "amount 200 id r1"])
    paid(site, `refund round ${order}`);
  t.deepEqual([site.balance("alice"), booked(site)], [1000, 1000]);
  t.throws(() => site.play("refund round amount 100 id r1"), { message: /belongs to a refund of 200/ });
});

test("no second part is opened while the first is unsettled, and one that is undone frees only itself", (t) => {
  const site = till(1000);
  paid(site, "sale 500 id round");
  paid(site, "refund round amount 100");
  pulledAway(site, "refund round amount 300");
  t.throws(() => site.play("cancel; power cut; refund round amount 300"), { message: /refund already/ });
  paid(site, "wait 1s");
  t.is(site.balance("alice"), 600);
  t.throws(() => site.play("refund round amount 401"), { message: /only 400/ });
  paid(site, "refund round");
  t.is(site.balance("alice"), 1000);
});

test("a part whose end is unknown counts as refunded", (t) => {
  const site = till(1000);
  const other = neighbour(site, { mode: "till", tillId: 2 });
  paid(site, "sale 500 id round");
  pulledAway(site, "refund round amount 300");
  site.play("cancel");
  for (let sale = 0; sale < 3; sale++) paid(other, "sale 1");
  eraseTrail(site.card("alice"));
  paid(site, "wait 1s");
  t.like(
    site.records.findLast(({ type }) => type === "settlement"),
    { result: "unknown" },
  );
  t.throws(() => site.play("refund round amount 201"), { message: /only 200/ });
});

test("a top-up is taken back, but not beyond what the card still holds", (t) => {
  const site = till(100);
  paid(site, "topup 5000 id slip");
  paid(site, "sale 600");
  t.deepEqual(paid(site, "refund slip"), ["takeback declined insufficient-funds"]);
  t.deepEqual(paid(site, "refund slip amount 4500"), ["takeback done"]);
  t.deepEqual([site.balance("alice"), booked(site)], [0, 0]);
});

test("only a sale or a top-up can be refunded", (t) => {
  const site = till(1000);
  for (const order of ["sale 50 id s", "refund s id a", "payout 5 id b", "repay alice 5 id c"])
    paid(site, order);
  for (const id of "abc")
    t.throws(() => site.play(`refund ${id}`), { message: /no finished sale or top-up/ });
});

test("a payout takes a part or all, whatever the largest sale may be", (t) => {
  const site = till(1000, { settings: { maxSale: 100 } });
  t.deepEqual(paid(site, "payout 1001"), ["payout declined insufficient-funds"]);
  t.deepEqual(paid(site, "payout 300"), ["payout done"]);
  t.like(site.play("payout all id out; tap alice; wait 1s").of("payment"), [{ amount: 700, balance: 0 }]);
  t.deepEqual(paid(site, "payout all"), ["payout declined insufficient-funds"]);
  paid(site, "topup 80");
  t.like(site.play("power cut; payout all id out; tap alice").of("repeated"), [{ amount: 700 }]);
  t.is(site.balance("alice"), 80);
  t.throws(() => site.call("payout", { all: true, amount: 5 }), { message: /not both/ });
});

test("a transfer needs the lost card revoked, and is made once", (t) => {
  const site = till(1000);
  site.play("enrol bob");
  t.throws(() => site.play("transfer alice 1000"), { message: /revoke the lost card 1BEC07EC/ });
  site.play("revoke alice");
  t.deepEqual(paid(site, "transfer alice 1000"), ["transfer declined disabled"]);
  t.like(site.play("transfer alice 1000 id moved; tap bob; wait 1s").of("payment"), [
    { kind: "transfer", outcome: "done", uid: BOB, lostUid: ALICE, balance: 1000 },
  ]);
  t.like(site.play("power cut; transfer alice 1000 id moved").of("repeated"), [{ outcome: "done" }]);
  t.throws(() => site.play("transfer alice 1000"), { message: /has a transfer already/ });
});

test("a transfer that was abandoned and undone can be made anew", (t) => {
  const site = till(1000);
  site.play("enrol bob; revoke alice");
  pulledAway(site, "transfer alice 1000", true, "bob");
  t.throws(() => site.play("cancel; power cut; transfer alice 1000"), { message: /transfer already/ });
  paid(site, "wait 1s", "bob");
  t.is(site.balance("bob"), 0);
  t.deepEqual(paid(site, "transfer alice 1000", "bob"), ["transfer done"]);
});

test("a debt is repaid to its own card alone, in either direction", (t) => {
  const site = till(1000);
  site.play("enrol bob");
  t.deepEqual(paid(site, "repay alice 250", "bob"), []);
  t.deepEqual(paid(site, "wait 1s"), ["repayment done"]);
  t.deepEqual(paid(site, "repay alice -100"), ["clawback done"]);
  t.deepEqual([site.balance("alice"), site.balance("bob")], [1150, 0]);
  t.throws(() => site.call("repay", { uid: ALICE, owed: 0 }), { message: /amount/ });
});

test("the checkpoint has room for the most unsettled payments, each as long as can be", (t) => {
  const site = new Site({ settings: { mode: "till", tillId: 65534, maxBalance: MAX_MONEY } });
  const amount = 1_000_000_000;
  for (let card = 10; card < 10 + MAX_PENDING; card++) {
    const [name, id] = [`c${card}`, String(card).repeat(20)];
    site.play(`card ${name} F00000${card}; enrol ${name}`);
    paid(site, `topup ${2 * amount + 1} id t${card}`, name);
    paid(site, `refund t${card} amount ${amount}`, name);
    pulledAway(site, `cancel; refund t${card} amount ${amount} id ${id} by ${"x".repeat(24)}`, true, name);
    if (card < 9 + MAX_PENDING) site.play("cancel");
  }
  const { books } = site.world.controller.till;
  t.is(books.pending.length, MAX_PENDING);
  books.saveAll();
  const described = (pending) => pending.map(({ order, ...rest }) => [rest, order.id, order.refundedBefore]);
  const before = described(books.pending);
  site.play("power cut; wait 1s");
  t.deepEqual(described(site.world.controller.till.books.pending), before);
});
