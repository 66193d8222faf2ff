import assert from "node:assert/strict";
import { VERSION } from "#src/version";
import { manyCards } from "../../api/support.js";
import { DESKTOP, PHONE } from "../visitor.js";

const HOSTILE_NAME = '=1+1,"<img src=x onerror=alert(1)>';

export default {
  async "setup: the button allows a new password, and the browser gives clock and zone"(user, sim) {
    user.provoke(/api\/session .* 40[13]/);
    await user.open(sim.adminUrl, PHONE);
    await user.fill({ Password: "only a guess" }, "Sign in");
    await user.see(/password/, ".error");
    await user.look("admin-sign-in");
    await user.press("New unit, or forgotten password?");
    await user.fill({ "New password": "a new password", "Once more": "a new password" }, "Save password");
    await user.see(/button/, ".error");
    await sim.steps(`${"setup press; wait 50ms; setup release; wait 50ms;".repeat(3)} setup press`);
    await user.press("Save password", "Set from this device");
    await user.see("The unit's clock:");
    await user.press("Use this device's zone");
    await user.see("Time zone saved");
    assert.equal(await user.field("Time zone").inputValue(), "Europe/Berlin");
    await user.see("Its time zone is UTC+1, with summer time.");
    await user.fill({ "Wi-Fi name": "workshop", "Wi-Fi password": "not the real one" }, "Save network");
    await user.see("Network saved");
    await user.look("admin-setup", true);
    // A poll for events may already be on its way.
    user.provoke(/api\/(events|status).* 401/);
    await user.press("Sign out");
    await user.heading("Sign in");
  },

  async "settings: the firmware's version and layout show, with how to update it"(user) {
    await user.signIn();
    await user.go("Settings");
    await user.see(`Version ${VERSION}, layout 4mb.`);
    await user.see("one slot for firmware, so it is updated over USB");
  },

  async "door: it is held open for an event and locked early, and becomes a machine"(user, sim) {
    await sim.steps("card alice 1BEC07EC; enrol alice");
    await user.signIn(PHONE);
    await user.press("Hold open…");
    await user.field("Anybody can come in for").selectOption("2 hours");
    await user.press("Unlock");
    await user.see("Locks again in 120 minutes");
    await user.look("admin-held-open");
    await user.press("Lock now");
    await user.heading("Locked");
    await user.go("Settings");
    await user.field("The relay runs").selectOption("A machine: tap on, tap off");
    await user.press("Save settings");
    await user.see(/saved/i, "#notice");
    await user.go("Home");
    await sim.steps("tap alice");
    await user.heading("Running");
    await user.press("Stop");
    await user.heading("Stopped");
  },

  async "door: a stranger's card is added, lets in, and is revoked; lockdown and alarms show"(user, sim) {
    await sim.api("PUT", "name", { name: "Front door" });
    await sim.steps("card alice 1BEC07EC; set unlockMs 60s; zone CET-1CEST,M3.5.0,M10.5.0/3");
    await user.signIn();
    await user.press("Set the clock");
    await user.see("Clock set", "#notice");
    await sim.steps("tap alice 500ms");
    await user.see("Refused: not on the list");
    await user.press("Add this card");
    await user.fill({ Name: "Alice" }, "Next: tap the card");
    await user.heading("Hold the card on the reader");
    await sim.steps("wait 300ms; tap alice; wait 500ms");
    await user.see("Card listed");
    await sim.steps("tap alice 500ms");
    await user.heading("Unlocked");
    await user.see("Alice · 1BEC07EC");
    await user.page.locator("#notice p").waitFor({ state: "detached" });
    await user.page.setViewportSize({ width: 900, height: 560 });
    await user.look("admin-home");
    await user.press("Lockdown…", "Lock down");
    await user.heading("Lockdown");
    await sim.steps("door open");
    await user.see("Door forced open", "#banners");
    await user.page.setViewportSize(PHONE.viewport);
    await user.page.emulateMedia({ colorScheme: "dark" });
    await user.look("admin-alarm");
    await user.press("End lockdown", "Unlock");
    await user.heading("Unlocked");
    await user.press("Edit");
    await user.field("Revoked").check();
    await user.press("Save");
    await user.see("Card saved");
    assert.deepEqual(await sim.api("GET", "cards/1BEC07EC"), {
      uid: "1BEC07EC",
      name: "Alice",
      enabled: false,
    });
  },

  async "door: a card that is listed but blank is issued, and keeps its entry"(user, sim) {
    await sim.api("PUT", "cards/9A00D612", { name: "Bob" });
    await user.signIn();
    await sim.steps("card bob 9A00D612; set unlockMs 60s; tap bob 500ms");
    await user.press("Issue this card");
    await user.heading("Hold the card on the reader");
    await sim.steps("wait 300ms; tap bob; wait 500ms");
    await user.see("Card issued. It keeps its entry, as Bob", "#notice");
    await sim.steps("tap bob 500ms");
    await user.heading("Unlocked");
    assert.equal((await sim.api("GET", "cards/9A00D612")).name, "Bob");
  },

  async "cards: 5,000 are paged and searched, and a name stays text in the page and the CSV"(user, sim) {
    const cards = manyCards(5000);
    cards[4990].name = HOSTILE_NAME;
    await sim.api("PUT", "cards", { cards });
    await sim.api("POST", `cards/${cards[4990].uid}/revoke`);
    const page = await user.signIn(PHONE);
    await user.go("Cards");
    await user.see("1 to 50 of 5,000 cards");
    await user.look("admin-cards");
    await user.press("Next");
    await user.see("51 to 100 of 5,000 cards");
    await user.fill({ "Search cards": "onerror" });
    await user.see(HOSTILE_NAME);
    assert.equal(await page.locator("main li").count(), 1);
    await user.go("Ledger");
    await user.see(HOSTILE_NAME);
    assert.equal(await page.locator("img").count(), 0);
    const csv = await user.download("Download CSV");
    assert.ok(csv.includes(`"0x${cards[4990].uid}","'${HOSTILE_NAME.replace('"', '""')}"`), csv);
    await user.look("admin-ledger");
    const { lastSeq } = (await sim.api("GET", "status")).ledger;
    assert.equal(await page.getByRole("button", { name: "Acknowledge export…" }).count(), 0);
    await user.download("Download JSON Lines");
    await user.press("Acknowledge export…", "Acknowledge");
    await user.see(`Acknowledged up to record ${lastSeq}.`);
  },

  async "schedules: pointer and keyboard draw hours, and exact spans survive"(user, sim) {
    await sim.steps("schedule staff Fri 22:00-06:00; schedule staff Sat 09:15-12:45");
    const page = await user.signIn(DESKTOP);
    await user.go("Schedules");
    await user.press("Edit staff");
    await user.button("Mon 08:00").dragTo(user.button("Fri 17:00"));
    await user.button("Sun 10:00").focus();
    for (const key of ["Space", "Shift+ArrowDown"]) await page.keyboard.press(key);
    await user.look("admin-schedule");
    await page.setViewportSize(PHONE.viewport);
    await user.look("admin-schedule-phone");
    await user.press("Save schedule");
    await user.see("Schedule saved");
    await user.fill({ Date: "2027-12-25" }, "Add holiday");
    await user.button("Remove 2027-12-25").waitFor();
    const { schedules, holidays } = await sim.api("GET", "schedules");
    assert.deepEqual(
      schedules[0].spans.map(({ days, hours }) => `${days} ${hours}`),
      ["Mon-Fri 08:00-18:00", "Sun 10:00-12:00", "Fri 22:00-06:00", "Sat 09:15-12:45"],
    );
    assert.deepEqual(holidays, ["2027-12-25"]);
  },

  async "settings: a backup undoes a change, and a token works until it is revoked"(user, sim) {
    await user.signIn();
    await user.go("Settings");
    const backup = await user.download("Download backup");
    await user.fill({ "Unlock for (seconds)": "2.5" }, "Save settings");
    await user.see("Settings saved");
    assert.equal((await sim.api("GET", "settings")).unlockMs, 2500);
    await user.fill({ "This unit's name": "front", "Topic prefix": "workshop" }, "Save MQTT");
    await user.see("MQTT saved");
    const { unit, prefix, commands, lists } = await sim.api("GET", "mqtt");
    assert.deepEqual([unit, prefix, commands, lists], ["front", "workshop", false, true]);
    await user.look("admin-settings", true);
    await user
      .field("Backup file")
      .setInputFiles({ name: "b.json", mimeType: "application/json", buffer: Buffer.from(backup) });
    await user.press("Restore…", "Restore");
    await user.see("Backup restored");
    assert.equal(await user.field("Unlock for (seconds)").inputValue(), "5");
    await user.fill({ "Token name": "kiosk" }, "Make token");
    const headers = { authorization: `Bearer ${await user.field("Token").inputValue()}` };
    const status = async () => (await fetch(`${sim.adminUrl}api/status`, { headers })).status;
    assert.equal(await status(), 200);
    await user.press("Done", "Revoke kiosk", "Yes");
    await user.button("Revoke kiosk").waitFor({ state: "detached" });
    assert.equal(await status(), 401);
  },
};
