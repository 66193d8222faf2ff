// No id or tap is charged twice, and what a till says of a payment is what happened in the card's memory.
import { purseOn } from "../../support/card-format.js";
import { PURSE_BLOCKS } from "../holders.js";

export const SIGNS = {
  sale: -1,
  topup: 1,
  refund: 1,
  takeback: -1,
  payout: -1,
  transfer: 1,
  repayment: 1,
  clawback: -1,
};

export function signedAmount({ kind, amount }) {
  return SIGNS[kind] * amount;
}

/** Each change of a card's balance is the one that the latest intent announced, and `done` needs that change. */
function watchCardMemory(unit, siteKey) {
  const intents = new Map();
  const chargedIds = new Set();
  const balances = new Map();
  // A card that is yet to be issued holds nothing, and must be issued with nothing.
  const balanceOf = ({ card, role }) =>
    purseOn(card, siteKey)?.balance ?? (role === "newcomer" ? 0 : undefined);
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
    if (intent.all && !intent.reversal && balances.get(uid) !== 0)
      unit.fail("card", `a payout of all leaves ${balances.get(uid)} on ${uid}`);
    unit.emit("moved", intent, holder);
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
  const doneIds = new Set();
  unit.on("record", ({ event, outcome, uid, id, fixed, intent, seq }) => {
    if (event === "intent") unit.taps.get(uid).firstIntent ??= seq;
    if (outcome !== "done") return;
    const tap = unit.taps.get(uid);
    // A tap may confirm the fixed-price sale of an earlier one, and then pay the cashier's order.
    if (tap.paid && !(tap.onlyConfirmed && !fixed)) unit.fail("tap", `one tap of ${uid} pays twice`);
    tap.onlyConfirmed = fixed && !(intent >= tap.firstIntent);
    tap.paid = true;
    if (doneIds.has(id)) unit.fail("id", `the id ${id} is done twice`);
    if (id !== undefined) doneIds.add(id);
  });
  unit.on("answered", ({ id, outcome }) => {
    if ((outcome === "done") !== doneIds.has(id))
      unit.fail("id", `the id ${id} is wrongly said to be ${outcome}`);
  });
}

export function watchCharges(unit, siteKey) {
  watchCardMemory(unit, siteKey);
  watchRepeats(unit);
}
