import assert from "node:assert/strict";
import { PHONE } from "../../web/visitor.js";
import { addGroup, addMember, entryOf, openClub } from "../people/support.js";
import { startSite } from "../site.js";
import { PASSWORD, STAFF_NAMES, openHub, withoutSite } from "../support/hub.js";

const UID = "1BEC07EC";

/** Zoë has a card, and is in the group "Members", which opens the front door. */
async function clubWithZoe(t) {
  const site = await openClub(t);
  await addMember(
    site,
    { name: "Zoë Müller", groups: [await addGroup(site, "Members", { front: null })] },
    UID,
  );
  await addMember(site, { name: "Ben Okafor" });
  return site;
}

const noDialog = ({ page }) => page.locator("dialog").first().waitFor({ state: "detached" });

export default {
  async "hub mistakes: Back withdraws a question, and finds the search as it was"(visitor, t) {
    const site = await clubWithZoe(t);
    const page = await visitor.signInAs(site, "desk", PHONE, "/members");
    await visitor.fill({ Find: "zoe" });
    await visitor.see("1 member");
    await visitor.go("Zoë Müller");
    await visitor.press("Remove");
    await visitor.heading("Remove Zoë Müller?");
    await page.goBack();
    await noDialog(visitor);
    await visitor.see("1 member");
    assert.ok(entryOf(site, "front", UID).enabled);

    await visitor.go("Zoë Müller");
    await visitor.go("Back");
    await visitor.see("1 member");
    await visitor.go("History");
    await visitor.heading("History");
    await visitor.go("Members");
    await visitor.see("2 members");
  },

  async "hub mistakes: a double click does not answer the question that it brings up"(visitor, t) {
    const site = await clubWithZoe(t);
    const page = await visitor.signInAs(site, "desk", PHONE, "/members/1");
    await visitor.press("Remove");
    const yes = page.locator("dialog").getByRole("button", { name: "Remove" });
    await yes.dispatchEvent("click", { detail: 2 });
    await visitor.press("Cancel");
    await noDialog(visitor);
    assert.ok(entryOf(site, "front", UID).enabled);
  },

  async "hub mistakes: an ended session says so, and leads back to the same member"(visitor, t) {
    const site = await clubWithZoe(t);
    const page = await visitor.signInAs(site, "desk", PHONE, "/members/1");
    await visitor.press("Remove");
    visitor.provoke(/401/);
    await page.context().clearCookies();
    await visitor.see("You have been signed out.");
    await noDialog(visitor);
    await visitor.fill({ Name: STAFF_NAMES.desk, Password: PASSWORD }, "Sign in");
    await visitor.heading("Zoë Müller");
  },

  async "hub mistakes: a namesake, no group, a hidden field's fault and a dead link are explained"(
    visitor,
    t,
  ) {
    const site = await clubWithZoe(t);
    const page = await visitor.signInAs(site, "desk", PHONE, "/members");
    visitor.provoke(/api\/members.* 40[04]/);
    await visitor.press("Add a member");
    const more = page.getByText("Dates, member number and email");
    await more.click();
    await visitor.fill({ Name: "zoe müller", "First day": "2040-01-02", "Last day": "2040-01-01" });
    await more.click();
    await visitor.press("Add", "Add a second member");
    await visitor.see("is before the first");
    await visitor.fill({ "Last day": "" }, "Add");
    await visitor.press("Add a second member");
    await visitor.see("No door opens for this member.", "dialog");
    assert.notEqual(await page.evaluate("document.activeElement.tagName"), "INPUT");

    for (const [id, words] of Object.entries({ 99: "no such member", zoe: "nothing under this name" })) {
      await page.goto(`${site.url}/members/${id}`);
      await visitor.see(words);
      await visitor.go("Back");
      await visitor.see("3 members");
    }
  },

  async "hub mistakes: a member who was removed gets their group and card back"(visitor, t) {
    const site = await clubWithZoe(t);
    await site.desk.delete("/api/members/1");
    await visitor.signInAs(site, "desk", PHONE, "/members/1");
    await visitor.press("Bring back");
    await visitor.field("Members").check();
    visitor.provoke(/cards .*409/);
    await visitor.press("Save", `Give ${UID} back`, "Give it");
    await visitor.see("Works");
    await visitor.look("hub-member-back-phone");
    assert.ok(entryOf(site, "front", UID).enabled);
  },

  async "hub mistakes: a door with a long name fits a phone's dialog"(visitor, t) {
    const door = "W".repeat(32);
    const site = await startSite(t, { doors: [door] });
    await addMember(site, { name: "W".repeat(60) });
    const page = await visitor.signInAs(site, "desk", PHONE, "/members/1?card");
    await visitor.button(`Tap at ${door}`).waitFor();
    assert.ok(await page.locator("dialog").evaluate((it) => it.scrollWidth <= it.clientWidth));
    await visitor.look("hub-long-names-phone");
  },

  async "hub: the first steps stay after the first, until they are hidden"(visitor, t) {
    const site = await openHub(t, { prepare: withoutSite });
    const page = await visitor.signInAs(site, "admin", PHONE);
    await visitor.heading("First steps");
    await site.admin.post("/api/units", { name: "front", kind: "door" });
    await visitor.see("Done");
    await page.reload();
    await visitor.see("It says which doors open");
    await visitor.look("hub-first-steps-phone");
    await visitor.press("Hide");
    await page.getByText("First steps").waitFor({ state: "detached" });
  },
};
