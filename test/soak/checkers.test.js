// Each checker of the soak must fail on a product that has been broken on purpose.
import test from "ava";
import { PaymentBook } from "#desk/reconcile/payments";
import { Door } from "#src/door/door";
import { Lock } from "#src/door/lock";
import { Field } from "#src/reader/field";
import { CardSession } from "#src/reader/session";
import { CardList, Counters, Ledger } from "#src/store/index";
import { Books } from "#src/till/books";
import { Pulses } from "#src/till/pulses";
import { soakSite } from "./site.js";
import { Tally } from "./tally.js";

/** `wrong` stands in for the method, and is given the right one before the arguments. */
function catches(checker, what, [kind, method, wrong], unit, taps = 400) {
  test.serial(`the ${checker} checker catches ${what}`, (t) => {
    const right = kind.prototype[method];
    t.teardown(() => (kind.prototype[method] = right));
    kind.prototype[method] = function (...args) {
      return wrong(right.bind(this), ...args);
    };
    t.is(t.throws(() => soakSite({ seed: 1, taps, names: [unit] }, new Tally())).checker, checker);
  });
}

const nothing = () => undefined;
const twice = (right, ...args) => (right(...args), right(...args));
const issuingOnly = (store, block, data, verify) => (verify ? store(block, data, verify) : [].values());
const evenAtBoot = (setScheduled) => setScheduled(true);
const tooHigh = (set, uid, counter) => set(uid, counter + 5);
const neverCommitted = (replace) => {
  const replacement = replace();
  return { add: (card) => replacement.add(card), commit: () => replacement.abort() };
};
const admitsAll = (find, uid) => ({ ...find(uid), enabled: true, schedule: 0 });

catches("card", "a payment that is never written", [CardSession, "store", issuingOnly], "canteen");
catches("id", "a till that forgets ids", [Books, "closing", nothing], "canteen");
catches("tap", "a card that counts for as long as it lies", [Field, "served", nothing], "canteen");
catches("pulse", "two pulses for a sale", [Pulses, "add", twice], "laundry");
catches("money", "takings that are counted twice", [PaymentBook, "enter", twice], "canteen", 10);
catches("cause", "a door that ignores its list", [CardList, "find", admitsAll], "shed");
catches("relay", "an unlock with no record", [Lock, "setScheduled", evenAtBoot], "shed");
catches("honesty", "a door that remembers too high a counter", [Counters, "set", tooHigh], "front");
catches("ledger", "a record that is stored twice", [Ledger, "append", twice], "shed");
catches("list", "a new list that is dropped", [CardList, "replace", neverCommitted], "shed", 1);
catches("service", "a door that serves nobody", [Door, "serve", () => [].values()], "shed", 1);
