// No id or tap is charged twice, and what a till says of a payment is what happened in the card's memory.
import { purseOn } from "../../support/card-format.js";
import { PURSE_BLOCKS } from "../holders.js";

export function signedAmount({ kind, amount }) {
  return kind === "sale" ? -amount : amount;
}

/** Each change of a card's balance is the one that the latest intent announced, and `done` needs that change. */
function watchCardMemory(unit, siteKey) {
  const intents = new Map();
  const chargedIds = new Set();
  const balances = new Map();
  const balanceOf = ({ card }) => purseOn(card, siteKey)?.balance;
  unit.on("field", ({ uid, present }) => present && balances.set(uid, balanceOf(unit.taps.get(uid).holder)));
  unit.on("card-written", (holder, block) => {
    const { uid, role } = holder;
    if (!PURSE_BLOCKS.includes(block)) return;
    const change = balanceOf(holder) - balances.get(uid);
    balances.set(uid, balances.get(uid) + change);
    if (change === 0) return;
    const intent = intents.get(uid);
    if (intent?.delta !== change || intent.reached)
      return unit.fail("card", `${uid} changes by ${change} with no intent`);
    intent.reached = true;
    // A cheat who undoes a write by hand is rightly charged anew.
    if (intent.id === undefined || intent.reversal || role !== "honest") return;
    if (chargedIds.has(intent.id)) unit.fail("id", `the id ${intent.id} is charged twice`);
    chargedIds.add(intent.id);
  });
  unit.on("record", (record) => {
    if (record.event === "intent") intents.set(record.uid, { ...record });
    if (record.outcome !== "done") return;
    const intent = intents.get(record.uid);
    if (!intent?.reached || intent.seq !== record.intent || intent.delta !== signedAmount(record))
      unit.fail("card", `record ${record.seq} says done, but the card was not changed so`);
  });
}

function watchRepeats(unit) {
  const [doneIds, refundedSales] = [new Set(), new Set()];
  unit.on("record", ({ outcome, uid, id, refundOf }) => {
    if (outcome !== "done") return;
    const tap = unit.taps.get(uid);
    if (tap.paid) unit.fail("tap", `one tap of ${uid} pays twice`);
    tap.paid = true;
    if (doneIds.has(id)) unit.fail("id", `the id ${id} is done twice`);
    if (refundedSales.has(refundOf)) unit.fail("id", `sale ${refundOf} is refunded twice`);
    if (id !== undefined) doneIds.add(id);
    if (refundOf !== undefined) refundedSales.add(refundOf);
  });
  unit.on("answered", ({ id, outcome }) => {
    if ((outcome === "done") !== doneIds.has(id))
      unit.fail("id", `the id ${id} is wrongly said to be ${outcome}`);
  });
}

/** One pulse for each sale at the fixed price. */
function watchPulses(unit) {
  let owed = 0;
  unit.on("record", ({ outcome, fixed }) => outcome === "done" && fixed && owed++);
  unit.on("relay", ({ on }) => on && --owed < 0 && unit.fail("pulse", "a pulse has not been paid for"));
  unit.on("boot", () => {
    if (owed > 1) unit.fail("pulse", `a power cut costs ${owed} waiting pulses`);
    if (owed > 0) unit.tally.add("allowed", "a power cut costs the pulse that was waiting");
    owed = 0;
  });
  unit.on("calm", () => owed > 0 && unit.fail("pulse", "a sale never gets its pulse"));
}

export function watchCharges(unit, siteKey) {
  watchCardMemory(unit, siteKey);
  watchRepeats(unit);
  watchPulses(unit);
}
