import assert from "node:assert/strict";
import { basketIn, productCode } from "#desk/ledger/basket-id";
import { CASHIER_PASSWORD, PRODUCTS, TILL, movements, openBar, tapFor } from "../bar.js";
import { PHONE } from "../visitor.js";

const HOSTILE_NAME = "<img src=x onerror=alert(1)>";

/** Touches a button as a finger does, and gives how many touches that took: one more if it had to scroll. */
async function touch(user, name) {
  const button = user.button(name);
  const inReach = await button.evaluate((it) => {
    const { x, y, width, height } = it.getBoundingClientRect();
    const seen = it.contains(it.ownerDocument.elementFromPoint(x + width / 2, y + height / 2));
    if (!seen) it.ownerDocument.defaultView.scrollTo(0, 1e6);
    return seen;
  });
  const { x, y, width, height } = await button.boundingBox();
  assert.ok(Math.min(width, height) >= 44, `${name} is too small for a finger`);
  await user.page.touchscreen.tap(x + width / 2, y + height / 2);
  return inReach ? 1 : 2;
}

async function lookInBoth(user, name) {
  await user.page.emulateMedia({ colorScheme: "dark" });
  await user.look(`${name}-dark`);
  await user.page.emulateMedia({ colorScheme: "light" });
  await user.look(name);
}

/** Changes the status on its way to the page. Filling a real ledger takes thousands of payments. */
function amendStatus(page, amend) {
  return page.route("**/api/status", async (route) => {
    const json = await (await route.fetch()).json();
    amend(json);
    await route.fulfill({ json });
  });
}

export default {
  async "bar: two drinks take four touches, or five with a scroll, up to the next customer"(user, sim) {
    await openBar(user, sim);
    for (const [drinks, expected] of [
      [["Pils 3.50", "Cola 2.50"], 4],
      [["Pils 3.50", "Квас 2.50"], 5],
    ]) {
      let touches = 0;
      for (const name of drinks) touches += await touch(user, name);
      await lookInBoth(user, `admin-till${expected === 4 ? "" : "-scrolled"}`);
      touches += await touch(user, "Charge");
      await tapFor(user, sim, "Paid");
      touches += await touch(user, "Next customer");
      assert.equal(touches, expected);
      assert.equal(await user.field("Total").textContent(), "0.00");
    }
    assert.deepEqual(await movements(sim), [2000, -600, -600]);
  },

  async "bar: a basket outlasts a reload, a declined card and a confirmed top-up"(user, sim) {
    const page = await openBar(user, sim);
    await user.press("Mojito 8.00", "Mojito 8.00", "Mojito 8.00", "Mojito 8.00", "One Mojito less");
    await user.press("Other amount", "5", "0");
    await user.look("admin-other-amount");
    await page.reload();
    await user.press("Charge");
    await user.see("Sale of 24.50");
    await tapFor(user, sim, "Declined");
    await user.look("admin-declined");
    await user.press("Back to basket", "Top up", "10.00");
    await lookInBoth(user, "admin-top-up");
    await user.press("Top up…");
    await user.look("admin-top-up-confirm");
    assert.equal((await sim.api("GET", "status")).till.operation, null);
    await user.press("Cancel", "Top up…", "Cash received");
    await tapFor(user, sim, "Topped up");
    await lookInBoth(user, "admin-topped-up");
    await user.press("Next customer", "Charge");
    await tapFor(user, sim, "Paid");
    await user.press("Next customer");
    await sim.steps("wait 300ms; tap alice");
    await user.see("Balance 5.50", ".reader-line");
    assert.deepEqual(await movements(sim), [2000, 1000, -2450]);
    const { records } = await sim.api("GET", "ledger");
    assert.deepEqual(basketIn(records.findLast(({ change }) => change === -2450).id), [
      { code: productCode({ name: "Mojito", price: 800 }), count: 3 },
    ]);
  },

  async "bar: an admin edits the products, names stay text, and an open page follows"(user, sim) {
    user.provoke(/api\/till\/products .* 400/);
    await sim.steps(TILL);
    await sim.api("PUT", "till/products", { products: PRODUCTS.slice(0, 3) });
    const page = await user.signIn(PHONE);
    await user.go("Till");
    await user.press("More", "Edit products");
    const [name, price] = [user.field("Name").last(), user.field("Price").last()];
    await user.button("Save products").waitFor();
    await name.fill("x".repeat(31));
    await price.fill("1,000");
    await user.press("Save products");
    await user.see("needs a price, written like 3.50");
    await price.fill("2,5");
    await user.press("Save products");
    await user.see("1 to 30 characters");
    await name.fill(HOSTILE_NAME);
    await user.press("Move up", "Remove");
    await user.look("admin-products");
    await user.press("Save products", `${HOSTILE_NAME} 2.50`);
    assert.equal(await page.locator("img").count(), 0);
    const { products } = await sim.api("GET", "till/products");
    assert.deepEqual(products, [...PRODUCTS.slice(0, 2), { name: HOSTILE_NAME, price: 250 }]);
    await sim.api("PUT", "till/products", { products: PRODUCTS });
    await user.button("Cloakroom 1.00").waitFor();
    await page.setViewportSize({ width: 320, height: 600 });
    await user.look("admin-till-small");
  },

  async "bar: a duplicated tab is another caller, and does not show the first one's payment"(user, sim) {
    user.provoke(/api\/till\/sale .* 409/);
    const first = await openBar(user, sim);
    await user.press("Pils 3.50", "Charge");
    await user.heading("Tap the card");
    // As with "Duplicate tab", the new page starts with a copy of `sessionStorage`.
    const [copy] = await Promise.all([
      first.waitForEvent("popup"),
      first.evaluate("void open(location.href)"),
    ]);
    user.page = copy;
    await user.heading("Another tab's payment");
    await user.press("OK");
    await user.see("Busy: sale of 3.50, by cashier");
    await user.press("Cola 2.50");
    await user.look("admin-other-payment");
    await user.press("Charge");
    await user.heading("Till busy");
    await user.look("admin-till-busy");
    user.page = first;
    await first.reload();
    await tapFor(user, sim, "Paid");
    user.page = copy;
    await user.heading("Till busy");
    await user.press("Try again");
    await tapFor(user, sim, "Paid");
    user.page = first;
    assert.deepEqual(await movements(sim), [2000, -350, -250]);
  },

  async "bar: a cashier pays out only when granted, and takes part of a top-up back"(user, sim) {
    const page = await openBar(user, sim);
    await user.press("Payments", "Take back 20.00");
    await user.fill({ Amount: "20.01" }, "Take back");
    await user.see("at most 20.00");
    await user.fill({ Amount: "5" }, "Take back");
    await tapFor(user, sim, "Hand over 5.00");
    await user.press("Next customer");
    await user.button("Take back 15.00").waitFor();
    await user.see("by cashier");
    await user.look("admin-payments");
    await user.press("More");
    await user.see("back in cash. Ask an admin.");
    await sim.api("PATCH", "settings", { cashierPayouts: "on" });
    await user.press("Pay out…");
    await user.fill({ Amount: "2" }, "Pay out");
    await tapFor(user, sim, "Hand over 2.00");
    await user.press("Next customer", "Pay out…", "Pay out all");
    await user.see("Hand over no cash yet");
    assert.doesNotMatch(await page.locator(".payment").textContent(), /\d/);
    await tapFor(user, sim, "Hand over 13.00");
    await user.look("admin-payout");
    assert.deepEqual(await movements(sim), [2000, -500, -200, -1300]);
  },

  async "bar: an admin grants rights, transfers a lost card and settles debts"(user, sim) {
    user.provoke(/api\/till\/transfer .* 409/);
    await sim.steps(`${TILL}; card bob 9A00D612; enrol bob`);
    await user.signIn(PHONE);
    await user.go("Settings");
    await user.field("Transfers from lost cards by").selectOption("on");
    await user.fill({ "Pause before a card pays again (seconds)": "3" }, "Save settings");
    await user.see("Settings saved");
    const { cashierPayouts, cashierTransfers, repeatMs } = await sim.api("GET", "settings");
    assert.deepEqual([cashierPayouts, cashierTransfers, repeatMs], ["off", "on", 3000]);
    await user.go("Till");
    await user.press("More");
    await user.look("admin-more");
    await user.press("Transfer…");
    await user.fill({ "UID of the lost card": "1bec07ec", "Its balance": "20" }, "Transfer");
    await user.see("Revoke the lost card 1BEC07EC");
    await sim.api("POST", "cards/1BEC07EC/revoke");
    await user.press("Try again");
    await tapFor(user, sim, "Transferred", "bob");
    for (const [side, headline] of [
      ["repayment", "Repaid"],
      ["clawback", "Collected"],
    ]) {
      await user.press("Next customer", "Settle a debt…");
      await user.field("Who owes").selectOption(side);
      await user.fill({ "UID of the card": "9A00D612", Amount: "1.50" }, "Settle");
      await tapFor(user, sim, headline, "bob");
    }
    assert.deepEqual(await movements(sim), [2000, 2000, 150, -150]);
  },

  async "bar: the close compares cash with the books, and every phone goes on from it"(user, sim) {
    user.provoke(/api\/till\/close .* 409|api\/(events|status|session)\b.* (401|net::)/);
    await openBar(user, sim);
    const pay = (step) => sim.steps(`mode till; ${step}; wait 300ms; tap alice; wait 300ms`);
    for (const step of ["sale 350", "topup 1000 id t", "refund t amount 400", "payout 100"]) await pay(step);
    await sim.steps("topup 5000; cancel");
    await user.press("Close");
    await user.fill({ "Float at the start": "50", "Cash counted now": "74,50" }, "Compare with the books");
    await user.see("The cash is 0.50 short");
    await lookInBoth(user, "admin-close");
    await pay("payout 50");
    await user.fill({ "Float for next time": "30" }, "Close the day");
    await user.see("Cash has moved since you counted");
    await user.see("The cash is right");
    await user.fill({ "Float for next time": "30" }, "Close the day");
    await user.see("Take out 44.50, and leave 30.00 in the drawer.");

    await pay("topup 700");
    await sim.restart();
    await user.signIn(PHONE, "Cashier", CASHIER_PASSWORD);
    await user.press("Close");
    await user.see("Since close 1, made by cashier with no clock.");
    await user.fill({ "Cash counted now": "37" }, "Compare with the books");
    await user.see("The cash is right");
    const { last } = await sim.api("GET", "till/close");
    const other = { number: 2, through: last.through, expected: 3000, counted: 3000, float: 3000 };
    await sim.api("POST", "till/close", other);
    await user.press("Close the day");
    await user.see("closed meanwhile, so this count was not saved");
  },

  async "bar: a missing clock, a filling ledger and missing records are shown, with what to do"(user, sim) {
    const page = await openBar(user, sim);
    await sim.api("PUT", "cards/1BEC07EC", { until: "2040-01-01" });
    await user.press("Pils 3.50", "Charge");
    await tapFor(user, sim, "Declined");
    await amendStatus(page, ({ ledger }) => (ledger.moneyUsage = 0.625));
    await page.reload();
    await user.press("Back to basket");
    await user.see("cannot pay. Ask an admin to sign in and set it.", "#banners");
    await user.see(/62% full.*Ask an admin to open Ledger/, "#banners");
    await user.look("admin-till-warnings");
    await page.route("**/till/payments?*", async (route) =>
      route.fulfill({ json: { ...(await (await route.fetch()).json()), missing: 12 } }),
    );
    await user.press("Close");
    await user.fill({ "Float at the start": "0", "Cash counted now": "20" }, "Compare with the books");
    await user.see("Records are missing: 12 records");
    await page.unrouteAll({ behavior: "ignoreErrors" });
    await user.signIn(PHONE);
    await user.press("Set it from this device");
    await user.page.getByText("cannot pay").waitFor({ state: "detached" });
  },
};
