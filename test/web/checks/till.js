import assert from "node:assert/strict";
import { TILL, movements } from "../bar.js";
import { PHONE } from "../visitor.js";

export default {
  async "till: a cashier sees only the keypad, is told to tap again, and refunds"(user, sim) {
    await sim.steps(TILL);
    await user.signIn();
    await user.go("Settings");
    await user.field("Password of").selectOption("Cashier");
    await user.fill({ "New password": "for the counter" }, "Set password");
    await user.see("The cashier's password is set");
    const page = await user.signIn(PHONE, "Cashier", "for the counter");
    await page.goto(`${sim.adminUrl}#settings`);
    await user.heading("Till");
    assert.equal(await page.getByRole("link").count(), 0);
    await user.press("3", "5", "0");
    await user.look("admin-keypad");
    await user.press("Charge");
    await user.heading("Tap the card");
    await sim.steps("tap alice", true);
    await user.heading("Tap again");
    for (const key of ["Escape", "Escape", "Escape"]) await page.keyboard.press(key);
    await user.heading("Tap again");
    await user.look("admin-tap-again");
    await sim.steps("wait 300ms; tap alice");
    await user.see("The card holds 16.50.");
    await user.look("admin-paid");
    await user.press("Next customer", "Payments", "Refund 3.50", "Refund");
    await user.heading("Tap the card");
    await sim.steps("wait 300ms; tap alice");
    await user.heading("Refunded");
    assert.deepEqual(await movements(sim), [2000, -350, 350]);
  },

  async "till: an unlisted card is revoked, and an export has the ledger's id and is acknowledged"(
    user,
    sim,
  ) {
    await sim.steps(TILL);
    await user.signIn();
    await user.go("Cards");
    await user.press("Revoke a card…");
    await user.fill({ UID: "a1b2c3d4" }, "Revoke");
    await user.see("Card revoked", "#notice");
    assert.equal((await sim.api("GET", "cards/A1B2C3D4")).enabled, false);
    await user.go("Ledger");
    const lines = (await user.download("Download JSON Lines")).trim().split("\n");
    const [ledgerId, ...others] = new Set(lines.map((line) => JSON.parse(line).ledgerId));
    assert.deepEqual([/^[\dA-F]{8}$/.test(ledgerId), others], [true, []]);
    await user.press("Acknowledge export…", "Acknowledge");
    await user.see("Export acknowledged", "#notice");
    assert.equal((await sim.api("GET", "ledger")).records.at(-1).ledgerId, ledgerId);
  },

  async "till: a lost reply, a reload, a lost request and a power cut each charge once"(user, sim) {
    user.provoke(/api\/till\/|api\/(events|status|session)\b.* (401|net::)/);
    await sim.steps(TILL);
    const page = await user.signIn();
    await user.go("Till");
    const type = async (amount) => {
      await user.button("Charge").waitFor();
      await page.keyboard.type(`${amount}\n`);
    };
    const pay = async () => {
      await user.heading("Tap the card");
      await sim.steps("wait 300ms; tap alice");
      await user.heading("Paid");
    };

    await page.route("**/till/sale", (route) => route.fetch().then(() => route.abort()), { times: 1 });
    await type(100);
    await user.heading("Tap the card");
    await page.reload();
    await pay();
    await page.reload();
    await user.heading("Paid");
    await user.press("Next customer");

    let lost;
    await page.route("**/till/sale", (route) => ((lost = route.request()), route.abort()), { times: 1 });
    await type(200);
    await user.heading("Not started");
    const late = await fetch(lost.url(), { method: "POST", headers: lost.headers(), body: lost.postData() });
    assert.match((await late.json()).error, /has been cancelled/);
    await user.press("Try again");
    await pay();
    await user.press("Next customer");

    await type(300);
    await user.heading("Tap the card");
    await sim.steps("tap alice; power cut", true);
    await user.fill({ Password: sim.password }, "Sign in");
    await user.heading("Tap again");
    await sim.steps("wait 300ms; tap alice");
    await user.heading("Paid");
    await user.press("Next customer");

    await user.go("Ledger");
    await user.press("Refund 1.00", "Refund", "Cancel payment");
    await user.heading("Cancelled");
    assert.deepEqual(await movements(sim), [2000, -100, -200, -300]);
  },
};
