/** What a volunteer looks for on a unit's page: which unit it is, a card, a record, a time zone. */

import assert from "node:assert/strict";
import { PHONE } from "../visitor.js";

const MEMBERS = [
  { uid: "10000001", name: "Zack Young" },
  { uid: "1BEC07EC", name: "Zoë Müller" },
  { uid: "2A000002", name: "" },
  { uid: "9A00D612", name: "bob Ames", until: "2040-01-01" },
  { uid: "C0FFEE01", name: "Émile Roy" },
];

const names = (page) => page.locator("main li bdi").allTextContents();

export default {
  async "name: the page says which unit it is, also before sign-in"(user, sim) {
    const page = await user.signIn(PHONE);
    await user.see(`Door at ${new URL(sim.adminUrl).host}`, "header");
    await user.go("Settings");
    const name = "Workshop <b>back</b> door, behind the long bicycle shed";
    await user.fill({ "This unit is called": name }, "Save name");
    await user.see(name, "header");
    assert.equal(await page.title(), `${name} · Settings · Wicket`);
    await user.look("admin-long-name");
    await user.open(sim.adminUrl, PHONE);
    await user.heading("Sign in");
    await user.see(name, "header");
    assert.equal(await user.page.title(), `${name} · Wicket`);
  },

  async "cards: they are sorted by name, found by a fob's number, and follow changes"(user, sim) {
    await sim.api("PUT", "name", { name: "Front door" });
    await sim.api("PUT", "cards", { cards: MEMBERS });
    const page = await user.signIn(PHONE);
    await user.go("Cards");
    await user.see("5 cards");
    assert.deepEqual(await names(page), ["bob Ames", "Émile Roy", "Zack Young", "Zoë Müller", "Unnamed"]);
    await user.look("admin-cards-by-name");
    for (const query of ["muller zoe", "0468453356", "3959942171", "236,02028", "1b:ec:07:ec"]) {
      await user.fill({ "Search cards": query });
      assert.deepEqual(await names(page), ["Zoë Müller"], query);
    }
    await user.fill({ "Search cards": "" });
    await sim.api("DELETE", "cards/2A000002");
    await sim.api("PUT", "cards/10000001", { name: "Aaron Young" });
    await user.see("Aaron Young");
    assert.deepEqual(await names(page), ["Aaron Young", "bob Ames", "Émile Roy", "Zoë Müller"]);
    await sim.api("PUT", "cards", { cards: [{ uid: "30000003", name: "Only One" }] });
    await user.see("Only One");
    assert.deepEqual(await names(page), ["Only One"]);
  },

  async "cards: adding one that is listed issues it, and changes no entry"(user, sim) {
    await sim.api("PUT", "cards", { cards: MEMBERS });
    await sim.steps("card bob 9A00D612; clock 2027-03-29T06:10:00Z");
    const entry = await sim.api("GET", "cards/9A00D612");
    await user.signIn(PHONE);
    await user.go("Cards");
    for (const said of ["Card issued. It keeps its entry, as bob Ames", "already on the list, as bob Ames"]) {
      await user.press("Add a card");
      await user.fill({ Name: "Robert" }, "Next: tap the card");
      await user.heading("Hold the card on the reader");
      await sim.steps("wait 300ms; tap bob; wait 500ms");
      await user.see(said);
    }
    await user.look("admin-already-listed");
    await user.press("Cancel");
    await sim.steps("set trust uid");
    await user.press("Add a card");
    await user.fill({ Name: "Robert", UID: "9a00d612" }, "Add");
    await user.see("already on the list, as bob Ames", "dialog");
    assert.deepEqual(await sim.api("GET", "cards/9A00D612"), entry);
  },

  async "revoked: such cards are shown through a new list, and allowed again one by one"(user, sim) {
    await sim.api("PUT", "name", { name: "Front door" });
    await sim.api("PUT", "cards", { cards: MEMBERS });
    const page = await user.signIn(PHONE);
    await user.go("Cards");
    await user.press("Edit Zoë Müller");
    await user.field("Revoked").waitFor();
    for (const uid of ["1BEC07EC", "77665544"]) await sim.api("POST", `cards/${uid}/revoke`);
    await user.press("Save");
    await user.see("Card saved");
    await sim.api("PUT", "cards", { cards: MEMBERS });
    await user.see("Not on the list");
    await user.field("Only cards that were revoked here").check();
    assert.deepEqual(await names(page), ["Zoë Müller", "Not on the list"]);
    await page.locator("#notice p").waitFor({ state: "detached" });
    await user.look("admin-revoked");
    await user.press("Allow Zoë Müller again", "Cancel", "Allow 77665544 again", "Allow");
    await user.see("1 found among 5 cards");
    assert.deepEqual((await sim.api("GET", "revocations")).uids, ["1BEC07EC"]);
    await user.press("Allow Zoë Müller again", "Allow");
    await user.see("Zack Young");
    assert.deepEqual(await sim.api("GET", "cards/1BEC07EC"), { ...MEMBERS[1], enabled: true });
    assert.deepEqual((await sim.api("GET", "revocations")).uids, []);
  },

  async "ledger: it is filtered by person, day and kind, and shows no codes"(user, sim) {
    await sim.api("PUT", "name", { name: "Front door" });
    await sim.api("PUT", "cards", { cards: MEMBERS });
    await sim.api("PATCH", "settings", { trust: "uid", unlockMs: 2500 });
    // In Berlin, the second of these times is already the next day.
    await sim.steps(
      `card zoe 1BEC07EC; card bob 9A00D612; card stranger 77665544; clock 2027-03-29T21:50:00Z;
      tap zoe 300ms; tap bob 300ms; clock 2027-03-29T22:10:00Z; tap zoe 300ms; tap stranger 300ms`,
    );
    const page = await user.signIn(PHONE);
    await user.go("Ledger");
    await user.see("A card must: Only show its UID (easily copied); Unlock for (seconds): 2.5");
    await user.see("Started as the power came on");
    assert.doesNotMatch(await page.locator("main ol").innerText(), /\w=|[a-z]Ms|power-on|\dT\d/);
    async function expect(count, ...texts) {
      await user.see(new RegExp(`^${count} found among`));
      for (const text of texts) await user.see(text, "main ol");
      assert.equal(await page.locator("main ol li").count(), Number(count) || 0);
    }
    await user.fill({ Person: "zoe" });
    await expect(2, "Zoë Müller");
    await user.fill({ Day: "2027-03-30" });
    await expect(1, "00:10");
    await user.see("made while the clock was not set");
    await user.look("admin-ledger-filter");
    await user.field("Kind").selectOption("Refused");
    await expect("Nothing");
    await user.fill({ Person: String(0x77665544) });
    await expect(1, "Refused: not on the list");
    await sim.steps("tap stranger 300ms");
    await user.fill({ Person: "" });
    await expect(2);
  },

  async "settings: the time zone is chosen by its city, and a refusal names the field"(user, sim) {
    user.provoke(/api\/settings .* 400/);
    const page = await user.signIn(PHONE);
    await user.go("Settings");
    await user.fill({ "Time zone": "Atlantis" }, "Save zone");
    await user.see(/is not known/, ".error");
    await user.fill({ "Time zone": "new york" }, "Save zone");
    await user.see("Its time zone is UTC−5, with summer time.");
    assert.equal((await sim.api("GET", "settings")).zone, "EST5EDT,M3.2.0,M11.1.0");
    await page.reload();
    assert.equal(await user.field("Time zone").inputValue(), "America/New_York");
    await user.fill({ "Time zone": "Asia/Kolkata" }, "Save zone");
    await user.see("Its time zone is UTC+5:30, without summer time.");
    await user.look("admin-zone");
    await user.fill({ "Unlock for (seconds)": "900" }, "Save settings");
    await user.see("“Unlock for (seconds)” must be from 0.1 to 600, not 900", ".error");
  },
};
