import { withBasket } from "#desk/ledger/basket-id";
import { tearing } from "#hub/demo/simulated-unit";
import { unitsService } from "#hub/units/units";
import { balanceOn } from "#sim/credentials";
import { productsAsText, readProductLines } from "#src/operations/product-list";
import { startSite } from "../site.js";
import { until } from "../support/hub.js";

export const [ANN, NEW, OTHER] = ["1BEC07EC", "2BEC07EC", "3BEC07EC"];
export const COLA = { name: "Cola", price: 250 };
export const CAKE = { name: "=Cake <b>", price: 180 };

export const productsAt = ({ world }) =>
  JSON.parse([...productsAsText(readProductLines(world.controller.unit.storage), "{", "}")].join(""))
    .products;

/** Asks until the answer covers all that the hub holds. */
export function checked(client, path) {
  return until(async () => {
    const reply = await client.get(path);
    return (!reply.checking || reply.fault) && reply;
  });
}

/** The tills "bar" and "cafe", and three issued cards, of which Ann's holds 20.00. */
export async function startShop(t) {
  const site = await startSite(t, { doors: [], tills: ["bar", "cafe"] });
  for (const uid of [ANN, NEW, OTHER]) site.card(uid, { issued: true });
  let sales = 0;

  site.balance = (uid) => balanceOn(site.card(uid), site.hub.site.siteKey, 2);
  site.pay = async (till, kind, args, uid = ANN) => {
    await site.units[till].call(kind, args);
    await site.units[till].tap(uid);
  };
  site.stock = (till, products) =>
    site.hub.service(unitsService).request(site.units[till].id, "setProducts", { products }, "admin");
  site.sell = (till, lines, typed = 0) => {
    const amount = lines.reduce((sum, { price, count }) => sum + price * count, typed);
    return site.pay(till, "sale", { amount, id: withBasket(`web-${`${++sales}`.padStart(11, "0")}`, lines) });
  };
  site.tear = (till, uid) => site.units[till].play(tearing(site.units[till], site.card(uid)));
  site.lose = async (uid) => {
    await site.desk.post(`/api/cards/${uid}/revoke`, { lost: true });
    await site.settled();
  };
  /** Ann spends a top-up that was cancelled and yet reached her card. She owes 4.00, and then holds 10.00. */
  site.makeDebt = async () => {
    await site.units.bar.call("topup", { amount: 500 });
    await site.tear("bar", ANN);
    await site.units.bar.call("cancel", {});
    await site.pay("cafe", "sale", { amount: 2400 });
    await site.units.bar.tap(ANN);
    await site.pay("cafe", "topup", { amount: 1000 });
    await site.settled();
  };

  await site.pay("bar", "topup", { amount: 2000 });
  await site.settled();
  return site;
}
