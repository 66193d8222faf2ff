import test from "ava";
import { basketIn, productCode, withBasket } from "#desk/ledger/basket-id";
import { checkId } from "#src/operations/till-operations";

const RANDOM = "web-0123456789ABCDEF";

test("a sale's id carries its basket, and stays one that a till takes", (t) => {
  const lines = [1, 2, 3, 4, 5, 64, 70].map((count) => ({ name: `Мате 🧉 ${count}`, price: 250, count }));
  t.deepEqual(
    basketIn(checkId(withBasket(RANDOM, lines))),
    lines
      .slice(1)
      .reverse()
      .map((line) => ({ code: productCode(line), count: Math.min(line.count, 64) })),
  );
  t.is(withBasket(RANDOM, []), RANDOM);
  for (const id of [RANDOM, "pos:1234", undefined]) t.deepEqual(basketIn(id), []);
});

test("a product's code is the one that ledgers hold", (t) => {
  t.is(withBasket(RANDOM, [{ name: "Cola", price: 250, count: 2 }]), "web-0123456789A:6yMB");
  t.not(productCode({ name: "Cola", price: 250 }), productCode({ name: "Cola", price: 260 }));
});
