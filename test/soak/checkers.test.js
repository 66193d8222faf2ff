// Each checker of the soak must fail on a product that has been broken on purpose.
import { PaymentBook } from "#desk/reconcile/payments";
import { RecentCards } from "#src/core/recent-cards";
import { Door } from "#src/door/door";
import { Lock } from "#src/door/lock";
import { Field } from "#src/reader/field";
import { CardSession } from "#src/reader/session";
import { CardList, Counters, Ledger } from "#src/store/index";
import { Books } from "#src/till/books";
import { Orders } from "#src/till/orders";
import { Pulses } from "#src/till/pulses";
import { Teller } from "#src/till/teller";
import { catches } from "./sabotage.js";

const nothing = () => undefined;
const twice = (right, ...args) => (right(...args), right(...args));
/** Issuing writes till 0. */
const issuingOnly = (store, block, data) => (data[9] === 0 || block < 8 ? store(block, data) : [].values());
const forgetsRefunds = (closing, name) => (name.startsWith("refund ") ? undefined : closing(name));
const forgetsTransfers = (closing, name) => (name.startsWith("transfer ") ? undefined : closing(name));
const oneCaller = (open, order, _, uid) => open(order, "cashier 1", uid);
const unnamed = (open, order, caller, uid) => open({ ...order, by: undefined }, caller, uid);
const keepsSome = (pay, order) => pay(order.all ? { ...order, amount: order.amount - 1 } : order);
const allRevoked = (find, uid) =>
  new Error().stack.includes("transferOrder") ? { enabled: false } : find(uid);
const noTransfers = (enter, uid, writes) =>
  enter(
    uid,
    writes.filter(({ entry }) => entry.kind !== "transfer"),
  );
const evenAtBoot = (setStanding) => setStanding("order");
const tooHigh = (set, uid, counter) => set(uid, counter + 5);
const neverCommitted = (replace) => {
  const replacement = replace();
  return { add: (card) => replacement.add(card), commit: () => replacement.abort() };
};
const admitsAll = (find, uid) => ({ ...find(uid), enabled: true, schedule: 0 });

catches("card", "a payment that is never written", [CardSession, "store", issuingOnly], "canteen");
catches("id", "a till that forgets ids", [Books, "closing", nothing], "canteen");
catches("tap", "a card that counts for as long as it lies", [Field, "served", nothing], "canteen");
catches("pulse", "two pulses for a sale", [Pulses, "add", twice], "canteen laundry");
catches(
  "pulse",
  "a pulse that a power cut takes for good",
  [Books, "pulsesOwedTo", () => 0],
  "canteen laundry",
);
catches("pulse", "a pulse that is given and stays owed", [Books, "recordPulse", nothing], "canteen laundry");
catches("wobble", "a card that pays again at once", [RecentCards, "holds", () => false], "canteen laundry");
catches("refund", "refunds of more than the payment", [Books, "closing", forgetsRefunds], "canteen");
catches("transfer", "a lost card that is transferred twice", [Books, "closing", forgetsTransfers], "canteen");
catches("transfer", "a transfer from a card in use", [CardList, "find", allRevoked], "canteen");
catches("caller", "a cashier who replaces another's sale", [Orders, "open", oneCaller], "canteen");
catches("caller", "a record that names nobody", [Orders, "open", unnamed], "canteen");
catches("card", "a payout of all that leaves money", [Teller, "pay", keepsSome], "canteen");
catches("money", "a lost card that is not written off", [PaymentBook, "enter", noTransfers], "canteen", 400);
catches("money", "takings that are counted twice", [PaymentBook, "enter", twice], "canteen", 10);
catches("honesty", "a till that has fallen behind", [Books, "overdue", () => true], "canteen", 10);
catches("cause", "a door that ignores its list", [CardList, "find", admitsAll], "shed");
catches("relay", "an unlock with no record", [Lock, "setStanding", evenAtBoot], "shed");
catches("honesty", "a door that remembers too high a counter", [Counters, "set", tooHigh], "front");
catches("ledger", "a record that is stored twice", [Ledger, "append", twice], "shed");
catches("list", "a new list that is dropped", [CardList, "replace", neverCommitted], "shed", 1);
catches("service", "a door that serves nobody", [Door, "serve", () => [].values()], "shed", 1);
