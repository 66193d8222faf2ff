import test from "ava";
import { Client, PASSWORD, Site, outcome } from "./support.js";

function openTill() {
  const site = Site.open({ settings: { mode: "till" } });
  site.steps("card zoe 1BEC07EC", "enrol zoe", "topup 1000", "tap zoe", "wait 500ms");
  return site;
}

const sell = (site, body, options) => site.request("POST", "/api/till/sale", { amount: 5, ...body }, options);

test("two browser tabs, two sessions and two tokens are each two callers", (t) => {
  const site = openTill();
  site.ok("PUT", "/api/passwords/cashier", { password: PASSWORD });
  const [first, second] = [site.signIn(PASSWORD).json, site.signIn(PASSWORD).json];
  const token = site.call("createToken", { name: "kitchen", role: "cashier" });
  for (const [mine, theirs, by] of [
    [[{ caller: "tab-1" }, first], [{ caller: "tab-2" }, first], "cashier"],
    [[{}, first], [{}, second], "cashier"],
    [[{}, token], [{}], "kitchen"],
  ]) {
    t.is(sell(site, ...mine).json.outcome, "waiting");
    t.is(outcome(sell(site, ...theirs)), "409 till-busy");
    t.like(sell(site, { ...mine[0], amount: 7 }, mine[1]).json, { outcome: "waiting", amount: 7 });
    site.steps("tap zoe", "wait 500ms");
    const last = site.ok("GET", "/api/till/last-payment");
    t.like(last, { outcome: "done", amount: 7 });
    t.regex(last.by, new RegExp(by));
  }
});

test("a request that was held up, and whose client's FIN follows it, opens no payment", (t) => {
  const site = openTill();
  const opens = (finAfterMs, name, body) => {
    const client = new Client(site.world);
    site.pass(100 + finAfterMs);
    client.send(site.compose("POST", `/api/till/${name}`, body));
    site.pass(finAfterMs);
    client.connection.close();
    site.pass(1000);
    return site.call("cancel") !== undefined;
  };
  site.call("putCard", { uid: "10000001", enabled: false });
  site.steps("sale 5 id beer", "tap zoe");
  for (const order of [
    ["sale", { amount: 5 }],
    ["topup", { amount: 5000 }],
    ["refund", { sale: "beer" }],
    ["payout", { all: true }],
    ["transfer", { lostUid: "10000001", amount: 5 }],
    ["repay", { uid: "1BEC07EC", owed: 5 }],
  ]) {
    for (let ms = 0; ms < 50; ms += 3) t.false(opens(ms, ...order), `${order[0]}, ${ms} ms`);
    t.true(opens(200, ...order));
  }
});

test("payouts and transfers are an admin's, until each is granted; repayments always are", (t) => {
  const site = openTill();
  site.steps("revoke zoe");
  const cashier = site.call("createToken", { name: "counter", role: "cashier" });
  const tries = () =>
    Object.entries({
      payout: { all: true },
      transfer: { lostUid: "1BEC07EC", amount: 1000 },
      repay: { uid: "1BEC07EC", owed: 5 },
    }).map(([name, body]) => site.request("POST", `/api/till/${name}`, body, cashier).status);
  t.deepEqual(tries(), [403, 403, 403]);
  site.ok("PATCH", "/api/settings", { cashierPayouts: "on" });
  t.deepEqual(tries(), [200, 403, 403]);
  site.ok("PATCH", "/api/settings", { cashierPayouts: "off", cashierTransfers: "on" });
  t.deepEqual(tries(), [403, 200, 403]);
});
