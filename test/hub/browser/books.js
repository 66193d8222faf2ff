import assert from "node:assert/strict";
import { accessService } from "#hub/groups/access";
import { giveCard } from "#hub/members/cards";
import { addMember } from "#hub/members/members";
import { DESKTOP, PHONE } from "../../web/visitor.js";
import { ANN, CAKE, COLA, NEW, productsAt, startShop } from "../books/support.js";
import { tapForOrder } from "../site.js";

export default {
  async "hub money: keep the products, see what they took, and export it"(visitor, t) {
    const site = await startShop(t);
    await site.stock("bar", [COLA]);
    await visitor.signInAs(site, "treasurer", DESKTOP, "/products");
    await visitor.press("Start with what the tills have", "Add a product");
    await visitor.fill({ Name: CAKE.name, Price: "1,800" }, "Save");
    await visitor.see("Give an amount in digits");
    await visitor.fill({ Price: "1,80" }, "Save");
    await visitor.see(CAKE.name, "table");
    await site.settled();
    await visitor.see("Every till has this list");
    await visitor.look("hub-products");
    assert.deepEqual([site.units.bar, site.units.cafe].map(productsAt), [[COLA, CAKE], [CAKE]]);

    await site.sell("bar", [
      { ...COLA, count: 2 },
      { ...CAKE, count: 1 },
    ]);
    await site.sell("cafe", [{ ...CAKE, count: 2 }], 40);
    await visitor.go("Takings");
    await visitor.see("€10.80", ".stats");
    await visitor.page.getByText("Figures by product").click();
    for (const text of [CAKE.name, "€5.40", "Not itemised"]) await visitor.see(text, "details[open]");
    await visitor.look("hub-takings", true);
    await visitor.press("Export");
    assert.match(await visitor.download("Download"), /,1,bar,EUR,6\.80,1,20\.00,1,/);
    await visitor.page.setViewportSize(PHONE.viewport);
    await visitor.look("hub-takings-phone", true);
    const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);
    await visitor.fill({ "Last day": inDays(20), "First day": inDays(10) });
    await visitor.see("No payments on these days");
  },

  async "hub money: close the day on a phone"(visitor, t) {
    const site = await startShop(t);
    await visitor.signInAs(site, "desk", PHONE, "/close");
    await visitor.press("Count the cash at bar");
    await visitor.fill({ "Float at the start": "50", "Cash counted now": "69.50" }, "Compare with the books");
    await visitor.see("The cash is €0.50 short");
    await visitor.look("hub-close-phone", true);
    await visitor.press("Close the day");
    await visitor.see("Take out €19.50, to leave €50.00");
    const { counted, expected, float } = (await site.units.bar.call("getClose")).last;
    assert.deepEqual([counted, expected, float], [6950, 7000, 5000]);
    await visitor.go("Back");
    await visitor.see("€0.50 short");

    site.units.cafe.unplug();
    await visitor.see("cafe (offline)");
    await visitor.press("Count the cash at cafe");
    await visitor.fill({ "Float at the start": "20", "Cash counted now": "20" }, "Compare with the books");
    await visitor.see("This till is offline");
    await visitor.look("hub-close-offline-phone", true);
    await visitor.press("Close the day");
    await visitor.see("The day closes when the till is back");
    await visitor.go("Back");
    await visitor.see("€20.00 was counted");
    await visitor.look("hub-closes-phone", true);
    site.units.cafe.plug();
    await site.settled();
    await visitor.see("Count the cash at cafe");
  },

  async "hub money: move a lost card's balance, after which that card stays revoked"(visitor, t) {
    const site = await startShop(t);
    const { hub } = site;
    hub.service(accessService).change(() => {
      const member = addMember(hub, { name: "Ann", groups: [] });
      for (const uid of [ANN, NEW]) giveCard(hub, member, parseInt(uid, 16));
    });
    await visitor.signInAs(site, "desk", PHONE, `/cards/${ANN}`);
    await visitor.see("Balance: €20.00");
    await visitor.press("Report lost", "Revoke it everywhere");
    await visitor.see("Every door and till has heard.");
    await visitor.field("At the till").selectOption("cafe");
    await visitor.look("hub-move-phone", true);
    await visitor.press("Move the balance");
    await visitor.see(`Hold the card ${NEW} on the reader at cafe`);
    await tapForOrder(site.units.cafe, NEW);
    await visitor.see("Its balance of €20.00 has been moved.");
    assert.equal(site.balance(NEW), 2000);
    visitor.provoke(/restore .*409/);
    await visitor.press("Let it work again", "Let it work");
    await visitor.see("It could be spent twice");
    await visitor.signInAs(site, "treasurer", PHONE, "/books");
    await visitor.see(`Ann ${NEW}`);
    await visitor.look("hub-moves-phone", true);
  },

  async "hub money: settle a debt, and write off a copied card's loss"(visitor, t) {
    const site = await startShop(t);
    await site.makeDebt();
    await visitor.signInAs(site, "treasurer", PHONE, "/books");
    await visitor.heading("A cancelled payment reached the card");
    await visitor.look("hub-findings-phone", true);
    await visitor.press("Settle at a till", "Take €4.00 off the card");
    await visitor.see(`Hold the card ${ANN} on the reader at bar`);
    await tapForOrder(site.units.bar, ANN);
    await visitor.see("Debts paid by members");
    assert.equal(site.balance(ANN), 600);

    const copy = site.card(ANN).copy();
    await site.pay("bar", "sale", { amount: 500 });
    await site.units.cafe.call("sale", { amount: 100 });
    await site.units.cafe.tapCard(copy);
    await visitor.see("The books do not balance");
    await visitor.press("Write off");
    await visitor.fill({ Reason: "Card <i>revoked</i>" }, "Write it off");
    await visitor.see("The books balance");
    await visitor.see("Card <i>revoked</i>");
  },
};
