import assert from "node:assert/strict";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { PHONE } from "../../web/visitor.js";
import { addGroup, addMember, addRecords, entryOf, openClub, tapAt } from "../people/support.js";
import { startSite, tapForOrder } from "../site.js";
import { until } from "../support/hub.js";

const [UID, NEW_UID] = ["1BEC07EC", "A1B2C3D4"];
const outcome = async (unit, uid = UID) => (await unit.tap(uid)).find(({ reason }) => reason).reason;

/** Zoë has a card, and is in the group "Members", which opens the front door. */
async function siteWithZoe(t, options) {
  const site = await startSite(t, options);
  site.card(UID, { issued: true });
  const groups = [await addGroup(site, "Members", { front: null })];
  await addMember(site, { name: "Zoë Müller", groups }, UID);
  await site.settled();
  return Object.assign(site, { groups });
}

async function tapWhenAsked(visitor, unit, uid) {
  await visitor.press(`Tap at ${unit.name}`);
  await visitor.see("Hold the card to the reader");
  await until(async () => (await unit.call("getStatus")).enrolling);
  await unit.tap(uid);
}

export default {
  async "hub: the front desk adds a member on a phone, and issues a card by a tap"(visitor, t) {
    const site = await startSite(t, { tills: ["bar"] });
    await addGroup(site, "Members", { front: null });
    await visitor.signInAs(site, "desk", PHONE);
    await visitor.go("Members");
    await visitor.press("Add a member");
    await visitor.field("Members").check();
    await visitor.look("hub-member-add-phone");
    await visitor.fill({ Name: "<i>Zoë</i>" }, "Add");
    await visitor.button("Tap at front").waitFor();
    await visitor.look("hub-member-tap-phone");
    await tapWhenAsked(visitor, site.units.front, UID);
    await visitor.see(`<i>Zoë</i> has the card ${UID} now.`);
    await site.settled();
    assert.equal(await outcome(site.units.front), "ok");

    await visitor.look("hub-member-tapped-phone");
    await tapWhenAsked(visitor, site.units.bar, UID);
    await visitor.see("ready for doors and tills");
    assert.equal(await outcome(site.units.bar), "ok");
    await visitor.press("Done", "Add a card");
    await visitor.fill({ "Or type its number": "2712847316" }, "Use this number");
    await visitor.press(`${NEW_UID}: a printed number`, "Done");
    await visitor.see(NEW_UID);
    await visitor.see("Let in");
    await visitor.look("hub-member-phone", true);
  },

  async "hub: a member is found by the number on the fob, suspended and removed"(visitor, t) {
    const site = await siteWithZoe(t);
    await addMember(site, { name: "Ben Okafor", groups: site.groups }, NEW_UID);
    await visitor.signInAs(site, "desk");
    await visitor.go("Members");
    await visitor.see("2 members");
    await visitor.look("hub-members");
    await visitor.fill({ Find: "3959942171" });
    await visitor.see("1 member");
    await visitor.go("Zoë Müller");
    await visitor.press("Suspend");
    await visitor.see("Loses", "dialog");
    await visitor.press("Suspend");
    await visitor.see("Suspended");
    await site.settled();
    assert.equal(await outcome(site.units.front), "disabled");
    await visitor.press("End suspension", "End it");
    await visitor.see("Works");
    await visitor.press("Remove");
    await visitor.heading("Remove Zoë Müller?");
    await visitor.press("Remove");
    await visitor.see("Zoë Müller is removed.");
    await site.settled();
    assert.equal(await outcome(site.units.front), "disabled");
  },

  async "hub: an admin makes a schedule, and sees who gains and loses before a group is saved"(visitor, t) {
    const site = await siteWithZoe(t, { doors: ["front", "workshop"] });
    await addMember(site, { name: "Ben Okafor", groups: site.groups }, NEW_UID);
    await visitor.signInAs(site, "admin");
    await visitor.go("Schedules");
    await visitor.press("New schedule");
    await visitor.field("Sat").check();
    await visitor.fill({ Name: "evenings", From: "18:00", To: "00:00" });
    await visitor.look("hub-schedule");
    await visitor.press("Make the schedule");
    await visitor.see("Mon-Sat 18:00-24:00");

    await visitor.go("Groups");
    await visitor.press("Edit Members");
    await visitor.field("front").selectOption("During evenings");
    await visitor.field("workshop").selectOption("Any time");
    await visitor.look("hub-group");
    await visitor.press("Review");
    await visitor.see("any time → evenings");
    await visitor.see("Zoë Müller, Ben Okafor");
    await visitor.look("hub-preview");
    assert.equal(await outcome(site.units.workshop), "unknown-card");
    await visitor.press("Save");
    await visitor.see("front (evenings), workshop");
    await site.settled();
    assert.equal(await outcome(site.units.workshop), "ok");

    await visitor.page.setViewportSize(PHONE.viewport);
    await visitor.press("Menu");
    await visitor.go("Schedules");
    await visitor.fill({ "New holiday": "2040-12-25" }, "Add the holiday");
    await visitor.see("2040-12-25 as a holiday");
    await visitor.press("Save");
    await visitor.button("Remove 2040-12-25").waitFor();
    await visitor.look("hub-schedules-phone", true);
    await site.settled();
    assert.deepEqual((await site.units.front.call("getSchedules")).holidays, ["2040-12-25"]);
  },

  async "hub: a spreadsheet is imported once its doubtful column is chosen, and exported again"(visitor, t) {
    const site = await startSite(t, { settings: { trust: "uid" } });
    await addGroup(site, "Members", { front: null });
    const rows = [
      `Zoë Müller;${UID};paid;zoe@example.org`,
      `Ben Okafor;${NEW_UID};open;`,
      "Kim Lee;C0FFEE01;paid;",
      "Ida Berg;C0FFEE02;open;",
    ];
    const buffer = Buffer.from(["Name;Fob;Fee;Email", ...rows].join("\n"));
    await visitor.signInAs(site, "admin");
    await visitor.go("Members");
    await visitor.go("Import");
    await visitor.field("Spreadsheet").setInputFiles({ name: "club.csv", mimeType: "text/csv", buffer });
    await visitor.see('"Fee" is not known');
    await visitor.look("hub-import-stopped");
    await visitor.field("Fee").selectOption("Works only if paid");
    await visitor.see("No door will open for the new members.");
    await visitor.field("New members join").selectOption("Members");
    await visitor.see("Zoë Müller, Kim Lee");
    await visitor.look("hub-import", true);
    await visitor.page.setViewportSize(PHONE.viewport);
    await visitor.look("hub-import-phone", true);
    await visitor.press("Import");
    await visitor.see("4 members");
    await visitor.look("hub-members-phone");
    await site.settled();
    assert.deepEqual(
      [await outcome(site.units.front), await outcome(site.units.front, NEW_UID)],
      ["ok", "disabled"],
    );
    assert.match(await visitor.download("Export"), /Zoë Müller,,zoe@example.org,Members,,,1BEC07EC,yes/);
  },

  async "hub: a lost card is revoked, an absent till is named, and the money moves to a new card"(
    visitor,
    t,
  ) {
    const site = await siteWithZoe(t, { tills: ["bar"] });
    await site.units.bar.steps("topup 500");
    await site.units.bar.tap(UID);
    await site.settled();
    site.units.bar.unplug();
    await site.settled();
    await visitor.signInAs(site, "admin", PHONE);
    await visitor.go("Members");
    await visitor.go("Zoë Müller");
    await visitor.press(`Report ${UID} lost`, "Revoke it everywhere");
    await visitor.see("1 unit has yet to hear");
    await visitor.look("hub-lost-phone", true);
    assert.equal(await outcome(site.units.front), "disabled");
    site.units.bar.plug();
    await visitor.see("Every door and till has heard.");

    await visitor.press("Give a new card");
    await tapWhenAsked(visitor, site.units.bar, NEW_UID);
    await visitor.see(`has the card ${NEW_UID} now.`);
    await site.settled();
    await visitor.page.locator("dialog").getByRole("button", { name: "Move the balance" }).click();
    await tapForOrder(site.units.bar, NEW_UID);
    await visitor.see("5.00 has been moved.", "dialog");
    await tapWhenAsked(visitor, site.units.front, NEW_UID);
    await visitor.see("ready for tills and doors");
    await site.settled();
    assert.equal(await outcome(site.units.front, NEW_UID), "ok");
    assert.equal((await site.units.bar.tap(NEW_UID)).find(({ event }) => event === "check").balance, 500);
    await visitor.look("hub-lost-moved-phone", true);
    const again = await site.admin.send("POST", "/api/members/1/cards", { uid: UID, takeOver: true });
    assert.match(again.body.error, /could be spent twice/);
  },

  async "hub: the history shows who came in, and why a tap was refused"(visitor, t) {
    const site = await siteWithZoe(t, { doors: ["front", "workshop"] });
    await Promise.all([site.units.front.tap(UID), site.units.workshop.tap(NEW_UID)]);
    await site.units.workshop.tap(UID);
    await site.settled();
    await visitor.signInAs(site, "desk");
    await visitor.go("History");
    await visitor.see("Let in");
    await visitor.look("hub-history");
    await visitor.page.setViewportSize(PHONE.viewport);
    await visitor.look("hub-history-phone");
    await visitor.see("Refused: not a member's card");
    await visitor.see("Refused: not allowed at this door");
    await visitor.field("Show").selectOption("Who was refused");
    await visitor.page.getByText("Let in").waitFor({ state: "detached" });
    await visitor.page.getByRole("row", { name: "Zoë Müller" }).getByRole("button", { name: "Why?" }).click();
    await visitor.see("No group of Zoë Müller opens workshop.");
    await visitor.look("hub-why-phone");
  },

  async "hub: an admin limits the door records, and erases a person"(visitor, t) {
    const site = await siteWithZoe(t, { tills: ["bar"] });
    await site.units.front.tap(UID);
    await site.units.bar.steps("topup 500");
    await site.units.bar.tap(UID);
    await site.settled();
    addRecords(site, "front", [tapAt(site.hub.now() - 91 * 86_400, UID)]);
    const doorTaps = async () => (await site.admin.get("/api/history")).taps.length;
    assert.equal(await doorTaps(), 2);
    await visitor.signInAs(site, "admin");
    await visitor.go("Privacy");
    await visitor.field("Keep door records for").selectOption("90 days");
    await visitor.press("Save", "Delete them");
    await visitor.see("Saved.");
    await visitor.look("hub-privacy");
    assert.equal((await site.admin.get("/api/privacy")).doorRecordDays, 90);
    await until(async () => (await doorTaps()) === 1);

    await visitor.page.getByRole("navigation").getByRole("link", { name: "Members" }).click();
    await visitor.go("Zoë Müller");
    await visitor.see("Let in");
    await visitor.see("Holds €5.00");
    await visitor.look("hub-member");
    await visitor.press("Erase this person");
    await visitor.see("In earlier backups");
    await visitor.see(`The card ${UID} still holds €5.00.`);
    await visitor.press("Erase for good");
    await visitor.see("Erased, with 1 door record.");
    await visitor.see("No members yet");
    await visitor.go("Books");
    await visitor.see("The books balance");
    await visitor.see("€5.00");
    await site.settled();
    assert.deepEqual(await site.units.bar.call("getCard", { uid: UID }), {
      uid: UID,
      name: "",
      enabled: false,
    });
  },

  async "hub: an edit of cards.csv is reviewed in the console"(visitor, t) {
    const site = await openClub(t, { list: `uid,name\n${UID},Zoë Müller\n` });
    appendFileSync(join(site.folder, "cards.csv"), `${NEW_UID},Ben Okafor,yes,,,,\r\n`);
    await visitor.signInAs(site, "admin");
    await visitor.go("Members");
    await visitor.see("Somebody has changed the card list");
    await visitor.look("hub-outside-edit");
    await visitor.press("Review the changes", "Take in");
    await visitor.see("2 members");
    assert.ok(entryOf(site, "front", NEW_UID).enabled);
  },
};
