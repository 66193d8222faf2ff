import assert from "node:assert/strict";
import { NEW, OLD, imageOf } from "../../update/support.js";
import { PHONE } from "../../web/visitor.js";
import { startSite } from "../site.js";
import { until } from "../support/hub.js";
import {
  ANN,
  BY_UID,
  FAILS_TRIAL,
  freshBoard,
  reasonAt,
  rolloutResult,
  supplyCards,
  updatableDoors,
  versionAt,
} from "../units/support.js";

const tile = (name) => `section[aria-label="${name}"]`;

export default {
  async "hub: the front desk sees health and alarms on a phone, unlocks one door and locks all down"(
    visitor,
    t,
  ) {
    const site = await startSite(t, { doors: ["back", "front"], tills: ["bar"], ...BY_UID });
    const { back, front } = site.units;
    await visitor.signInAs(site, "desk", PHONE);
    await visitor.see("Every door and till is online");
    let hasOpened = false;
    front.world.listen(({ event, on }) => (hasOpened ||= event === "relay" && on));
    await visitor.press("Unlock front");
    await visitor.see("front is unlocked.");
    await until(() => hasOpened);
    await back.steps("door open");
    await visitor.see("Door forced open", tile("back"));
    back.unplug();
    await visitor.see("Last contact", tile("back"));
    await visitor.press("Start a lockdown", "Lock down");
    await visitor.see("front is locked down. back is offline. The hub keeps trying.");
    await visitor.see("Lockdown not heard yet", tile("back"));
    await visitor.look("hub-overview-phone", true);
    back.plug();
    await visitor.see("Locked down", tile("back"));
    assert.deepEqual([await reasonAt(front, ANN), await reasonAt(back, ANN)], ["lockdown", "lockdown"]);
    await visitor.press("End every lockdown");
    await visitor.see("2 doors are no longer locked down.");

    await visitor.go("front");
    await visitor.heading("front");
    await visitor.press("Unlock for a time", "Unlock now");
    await until(() => front.world.controller.door.unlockedSeconds > 600);
    await visitor.see("front is unlocked.");
    await visitor.press("Lock");
    await visitor.see("front is locked.");
    assert.equal(front.world.controller.unit.relay.released, false);
    await visitor.look("hub-unit-phone", true);
  },

  async "hub: an admin adds a door, sets it up, shuts it out and replaces it"(visitor, t) {
    const site = await startSite(t, { doors: [], ...BY_UID });
    const { board, address, password } = await freshBoard(t, site);
    supplyCards(site);
    await visitor.signInAs(site, "admin");
    await visitor.go("Add the first door or till");
    await visitor.press("Add a door or till");
    visitor.provoke(/api\/units.* .*400/);
    await visitor.fill({ Name: "side door", "Its address": address, "Its admin password": "wrong" }, "Add");
    await visitor.see("This is not the unit's admin password.");
    await visitor.look("hub-add-unit");
    await visitor.fill({ "Its admin password": password }, "Add");
    await visitor.heading("side-door");
    await visitor.see("1, with room for");
    assert.equal(await reasonAt(board, ANN), "ok");

    await visitor.press("Settings");
    await visitor.fill({ "Unlock for (seconds)": "0" }, "Save");
    await visitor.see("Give from 0.1 to 600.");
    await visitor.fill({ "Unlock for (seconds)": "2.5" }, "Save");
    await until(() => board.world.controller.unit.settings.unlockMs === 2500);
    await board.call("setSettings", { heldOpenMs: 9000 });
    await board.call("revokeCard", { uid: ANN });
    await visitor.heading("Cards revoked at the unit itself");
    await visitor.heading("Settings changed at the unit");
    await visitor.look("hub-unit", true);
    await visitor.press("Keep the unit's", "End the revocation", "End it");
    await visitor.page.getByText(ANN).first().waitFor({ state: "detached" });
    assert.equal(site.hub.site.units[0].settings.heldOpenMs, 9000);

    await visitor.press("It was stolen", "Shut it out");
    await visitor.see("Waits for a new board");
    await visitor.press("Replace the board");
    await visitor.field("The board").selectOption("image");
    await visitor.fill({ "This computer's address": "127.0.0.1" });
    assert.match(await visitor.download("Replace"), /^PK/);
    site.simulate("side-door");
    await visitor.see("In contact now");
    await site.settled();
    assert.equal(await reasonAt(site.units["side-door"], ANN), "ok");
    await visitor.go("Doors and tills");
    await visitor.press("Show the passwords");
    await visitor.see("wicket.homeassistant");
    await visitor.look("hub-units");
  },

  async "hub: a dead door is replaced by a board on the network, which admits the same card"(visitor, t) {
    const site = await startSite(t, BY_UID);
    supplyCards(site);
    site.units.front.stop();
    const { board, address, password } = await freshBoard(t, site);
    await visitor.signInAs(site, "admin", PHONE);
    await visitor.see("Offline", tile("front"));
    await visitor.go("front");
    await visitor.press("Replace the board");
    await visitor.fill({ "Its address": address, "Its admin password": password }, "Replace");
    await visitor.see("1, with room for");
    await until(async () => (await reasonAt(board, ANN)) === "ok");
  },

  async "hub: firmware goes to one door, then to the rest, and stops at a failure"(visitor, t) {
    const site = await startSite(t, { doors: [] });
    await updatableDoors(t, site, { back: {}, front: {}, lab: FAILS_TRIAL, shed: {} });
    const versions = () => Object.values(site.units).map(versionAt);
    await visitor.signInAs(site, "admin", PHONE, "/firmware");
    await visitor.field("Firmware file").setInputFiles({
      name: "wicket.bin",
      mimeType: "application/octet-stream",
      buffer: imageOf({}, 4096).bytes,
    });
    await visitor.press("Update the first unit");
    await rolloutResult(site);
    await visitor.see("Try a card there before you update the rest.");
    await visitor.look("hub-firmware-phone");
    assert.deepEqual(versions(), [NEW, OLD, OLD, OLD]);
    await visitor.press("Update the rest");
    await visitor.see("Doors and tills go on working.");
    await rolloutResult(site);
    await visitor.see("has stopped at");
    await visitor.see("the old one has returned");
    assert.deepEqual(versions(), [NEW, NEW, OLD, OLD]);
  },
};
