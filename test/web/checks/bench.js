import { TILL } from "../bar.js";
import { PHONE } from "../visitor.js";

async function play(user, title, ...records) {
  await user.press(title);
  for (const record of records) await user.see(record, "#ledger");
  await user.page.locator("#tour:not([aria-busy])").waitFor();
}

export default {
  async "bench: a card is made, refused, enrolled and let in; switches and faults act"(user, sim) {
    const page = await user.open(sim.benchUrl);
    await sim.steps("set unlockMs 60s");
    await user.press("New card", "Tap card1");
    await user.see("card1 · Refused: not on the list", "#verdict");
    await user.see("card1 is taken away");
    await user.press("Enrol card1");
    await user.button("Revoke card1").waitFor();
    await sim.steps("wait 1600ms");
    await Promise.all([page.locator("#scene.led").waitFor(), user.press("card1 on the reader")]);
    await user.see("Unlocked, shut");
    await user.see(/^Select \w+ → ok/, "#timeline");
    await user.see(/^\d\d+ idle polls/);
    await user.press("card1 on the reader", "Cut the power");
    await user.see("Locked, shut", "#scene:not(.relay)");
    await user.see("Started", "#verdict");
    await user.press("Door open");
    await user.see("Door forced open", "#alarms");
    await user.press("Reader unplugged");
    await user.see("The reader does not answer", "#alarms");
    await page.setViewportSize(PHONE.viewport);
    await page.emulateMedia({ colorScheme: "dark" });
    await user.look("bench-phone", true);
    await user.press("Exit button");
    await user.see("Exit button pressed", "#ledger");
  },

  async "bench: each kind of payment has a control, and a second cashier finds the till busy"(user, sim) {
    await user.open(sim.benchUrl);
    await sim.steps(`${TILL}; card bob 9A00D612; enrol bob`);
    async function pay(control, record, card = "alice") {
      await user.press(control);
      await user.page.locator("#scene.waiting").waitFor();
      await sim.steps(`wait 300ms; tap ${card}`);
      await user.see(record, "#ledger");
      await user.page.locator("#scene:not(.waiting)").waitFor();
    }
    await pay("Top up 10.00", "Top-up of 10.00, balance 30.00");
    await pay("Take top-up back", "Take-back of 10.00, balance 20.00");
    await user.press("Sell 2.50", "As a second cashier", "Pay out all");
    await user.see("The till is busy", "#verdict");
    await sim.steps("wait 300ms; tap alice");
    await user.see("Sale of 2.50, balance 17.50", "#ledger");
    await pay("Refund 1.00", "Refund of 1.00, balance 18.50");
    await user.see("by second", "#ledger");
    await pay("Pay out 5.00", "Payout of 5.00, balance 13.50");
    await pay("Repay 1.00 alice", "Repayment of 1.00, balance 14.50");
    await user.press("Revoke alice");
    await pay("Transfer alice", "Transfer of 14.50, balance 14.50", "bob");
    await user.look("bench-payments");
    await pay("Pay out all", "Payout of 14.50, balance 0.00", "bob");
  },

  async "bench: each play of the tour shows what it says"(user, sim) {
    const page = await user.open(sim.benchUrl);
    await play(user, "A stranger", "Refused: not on the list");
    await play(user, "A member", "Let in");
    await sim.steps("wait 1s");
    await user.press("alice on the reader");
    await page.locator("#scene.relay .laid").waitFor();
    await sim.steps("wait 400ms");
    await page.setViewportSize({ width: 1280, height: 930 });
    await user.look("bench");
    await play(user, "A copied card", "Refused: a copy of a card");
    await play(user, "A sale cut short", "unconfirmed: tap again", "Sale of 2.50, balance 7.50");
    await user.look("bench-till");
    await play(user, "A power cut");
    await user.see("alice · Let in", "#verdict");
  },
};
