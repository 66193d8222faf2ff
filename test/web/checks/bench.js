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
