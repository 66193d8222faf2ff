import assert from "node:assert/strict";
import { matches } from "../support/feed.js";

const ALICE = "1BEC07EC";
const MAX_SNATCHES = 20;

const done = (fields) => ({ event: "payment", outcome: "done", ...fields });

/** A till with a card that it has issued itself, holding 1000. */
async function openTill(rig) {
  rig.underNode("mode till");
  const unit = await rig.boot();
  rig.reader.step(`card alice ${ALICE}`);
  await unit.call("enrolNext", { name: "Alice" });
  await rig.tap("alice", { action: "card-issued", uid: ALICE }, { action: "card-listed" });
  await unit.call("topup", { amount: 1000 });
  await rig.tap("alice", done({ kind: "topup", balance: 1000 }));
  return unit;
}

/** Both the card, by a tap with nothing open, and the sum of the ledger. */
async function requireBalance(rig, balance) {
  assert.equal((await rig.tap("alice", { event: "check" })).balance, balance);
  const records = await rig.unit.ledger();
  assert.equal(
    records.reduce((sum, { change = 0 }) => sum + change, 0),
    balance,
  );
}

/** Takes the card as the intent is recorded. That is a race with the write, which a busy machine can lose. */
async function snatchDuringSale({ unit, reader }, id) {
  const { mark } = unit.feed;
  await unit.call("sale", { amount: 10, id });
  reader.step("put alice");
  await unit.feed.waitFor({ event: "intent", id }, mark);
  await reader.take("alice");
  return (await unit.call("getPayment", { id })).outcome;
}

export default {
  async "issue, top-up, sale, refund, cancel, balance, and an id that is repeated across a kill"(rig) {
    let unit = await openTill(rig);
    const order = { amount: 250, id: "order-1" };
    assert.equal((await unit.call("sale", order)).outcome, "waiting");
    await rig.tap("alice", done({ kind: "sale", ...order, balance: 750 }));
    assert.equal((await unit.call("sale", order)).outcome, "done");
    unit = await rig.boot();
    // Until it has seen the field empty, a till takes its last card to be lying there still.
    await rig.reader.take("alice");
    assert.equal((await unit.call("sale", order)).outcome, "done");
    await requireBalance(rig, 750);

    await unit.call("sale", { amount: 100 });
    assert.equal((await unit.call("cancel")).outcome, "cancelled");
    await requireBalance(rig, 750);

    await unit.call("sale", { amount: 751 });
    await rig.tap("alice", { event: "payment", outcome: "declined", reason: "insufficient-funds" });
    await unit.call("refund", { sale: order.id });
    await rig.tap("alice", done({ kind: "refund", amount: 250 }));
    await requireBalance(rig, 1000);
  },

  async "a fixed price is one charge and one pulse"(rig) {
    const unit = await openTill(rig);
    await unit.call("setSettings", { price: 150, pulseMs: 100 });
    const pulse = [true, false].map((active) => ({ pin: "relay", active }));
    await rig.tap("alice", done({ kind: "sale", amount: 150 }), ...pulse);
    await unit.call("setSettings", { price: 0 });
    await requireBalance(rig, 850);
    assert.equal(unit.feed.messages.filter((message) => matches(message, pulse[0])).length, 1);
  },

  async "a sale whose card is snatched away is unconfirmed, and the next tap settles it once"(rig) {
    const unit = await openTill(rig);
    let sales = 1;
    while ((await snatchDuringSale(rig, `sale-${sales}`)) !== "unconfirmed")
      assert.ok(++sales <= MAX_SNATCHES, "the card never left in time");
    await unit.feed.waitFor({ event: "signal", pattern: "tap-again" });
    await rig.tap("alice", done({ id: `sale-${sales}` }));
    await requireBalance(rig, 1000 - 10 * sales);
  },
};
