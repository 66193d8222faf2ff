/** The page's arithmetic, which needs no browser. */

import { fileURLToPath } from "node:url";
import test from "ava";
import { build } from "esbuild";

async function load(path) {
  const entryPoints = [fileURLToPath(new URL(`../../web/${path}`, import.meta.url))];
  const { outputFiles } = await build({ entryPoints, bundle: true, format: "esm", write: false });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
}

test("the cash book counts what was done, and sets apart cash that is in doubt", async (t) => {
  const { cashBook } = await load("../desk/ledger/cash-book.ts");
  const record = (intent, kind, amount, rest = { outcome: "done" }) => ({ intent, kind, amount, ...rest });
  const { cash, totals, doubtful } = cashBook([
    record(1, "topup", 1000, { outcome: "unconfirmed" }),
    record(1, "topup", 1000),
    record(2, "topup", 7000, { outcome: "unconfirmed" }),
    record(2, "topup", 7000, { outcome: "cancelled" }),
    record(2, "topup", 7000, { outcome: "cancelled", reason: "had-paid" }),
    record(3, "topup", 7000, { outcome: "cancelled", reason: "returned" }),
    record(4, "takeback", 200),
    record(5, "payout", 30),
    ...["sale", "refund", "transfer", "repayment", "clawback"].map((kind, at) => record(6 + at, kind, 4)),
    record(11, "payout", 55, { result: "unknown" }),
    record(12, "topup", 66, { result: "unknown", abandoned: true }),
    record(13, "topup", 77, { outcome: "unconfirmed" }),
    record(14, "sale", 88, { outcome: "unconfirmed" }),
  ]);
  t.is(cash, 770);
  t.deepEqual(totals.topup, { count: 1, amount: 1000 });
  t.deepEqual(
    doubtful.map(({ amount }) => amount),
    [55, 77],
  );
});
