import assert from "node:assert/strict";
import { PHONE } from "../../web/visitor.js";
import { PASSWORD, openHub, withoutSite } from "../support/hub.js";

export default {
  async "hub: a new user makes the first account and names the site"(visitor, t) {
    const { setupUrl } = await openHub(t, { staff: false, prepare: withoutSite });
    await visitor.open(setupUrl);
    await visitor.heading("Welcome");
    await visitor.look("hub-welcome");
    visitor.provoke(/api\/setup .*400/);
    await visitor.fill({ "Your name": "Ada", Password: "short" }, "Make my account");
    await visitor.see("Use at least 10 characters");
    await visitor.fill({ Password: PASSWORD }, "Make my account");
    await visitor.heading("Settings");
    assert.equal(await visitor.field("Time zone").inputValue(), "Europe/Berlin");
    await visitor.field("Time zone").selectOption("Europe/London");
    await visitor.look("hub-settings");
    await visitor.fill({ Name: "<b>Rowing</b> club", Currency: "gbp" }, "Save");
    await visitor.see("<b>Rowing</b> club", "nav");
    await visitor.heading("First steps");
    await visitor.look("hub-first-steps");
    await visitor.go("Audit trail");
    await visitor.see("<b>Rowing</b> club, Europe/London, GBP");
    await visitor.look("hub-audit");
  },

  async "hub: an admin adds someone on a phone, who signs in and changes the password"(visitor, t) {
    const site = await openHub(t);
    await visitor.signInAs(site, "admin", { ...PHONE, colorScheme: "dark" });
    await visitor.press("Menu");
    await visitor.look("hub-menu-phone");
    await visitor.go("Staff");
    await visitor.press("Add someone");
    assert.equal(await visitor.field("Role").inputValue(), "desk");
    await visitor.field("Role").selectOption("Treasurer");
    await visitor.look("hub-staff-add-phone");
    await visitor.fill({ Name: "Zoë", "First password": PASSWORD }, "Add");
    await visitor.see("Zoë can sign in now.");
    await visitor.look("hub-staff-phone");
    await visitor.press("Menu");
    await visitor.go("Your account");
    await visitor.press("Sign out");

    await visitor.heading("Sign in");
    await visitor.fill({ Name: "zoë", Password: PASSWORD }, "Sign in");
    await visitor.press("Menu");
    await visitor.go("Your account");
    await visitor.fill(
      { "Present password": PASSWORD, "New password": "three other words" },
      "Change password",
    );
    await visitor.see("Your password is changed");
    await visitor.page.goto(`${site.url}/staff`);
    await visitor.see("your role may not open it");
  },

  async "hub: the last admin stays, and an ended session leads back to the same view"(visitor, t) {
    const site = await openHub(t);
    await visitor.signInAs(site, "admin");
    await visitor.go("Staff");
    visitor.provoke(/api\/staff\/\d+ .*409|api\/.* .*401/);
    await visitor.page.getByRole("row", { name: "Ada" }).getByRole("button", { name: "Remove" }).click();
    await visitor.page.getByRole("dialog").getByRole("button", { name: "Remove" }).click();
    await visitor.see("Ada is the only admin.");
    await visitor.look("hub-staff");

    site.clock.advance(13 * 3600);
    await visitor.go("Audit trail");
    await visitor.heading("Sign in");
    await visitor.fill({ Name: "Ada", Password: PASSWORD }, "Sign in");
    await visitor.heading("Audit trail");
  },
};
