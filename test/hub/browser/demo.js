import { startDemo } from "#hub/demo/demo";
import { VERSION } from "#src/version";
import { PHONE } from "../../web/visitor.js";
import { until } from "../support/hub.js";

async function enterDemo(visitor, t) {
  const { url, password, close } = await startDemo({ listen: { host: "127.0.0.1", port: 0 } });
  t.teardown(close);
  await visitor.open(url);
  await visitor.fill({ Name: "admin", Password: password }, "Sign in");
  await visitor.see("Every door and till is online");
  await visitor.page.getByText("Getting cards").first().waitFor({ state: "detached" });
}

export default {
  async "hub: in the demo, a card is prepared, a debt settled, and a spare board added and updated"(
    visitor,
    t,
  ) {
    await enterDemo(visitor, t);
    const { page } = visitor;
    await visitor.go("Books");
    await visitor.go("Whose card is it?");
    await visitor.press("Prepare at a unit", "Tap at bar");
    await visitor.see("The card is ready for tills.");
    await page.goBack();
    await visitor.press("Settle at a till", "Take €1.80 off the card");
    await visitor.see("Debts paid by members");

    await visitor.go("Doors and tills");
    await visitor.press("Add a door or till", "Use the spare board");
    await until(() => visitor.field("Its admin password").inputValue());
    await visitor.fill({ Name: "shed" }, "Add");
    await visitor.heading("shed");
    await visitor.see("In contact now");

    await visitor.go("Firmware");
    const [file] = await Promise.all([page.waitForEvent("download"), visitor.press("Save the file")]);
    await visitor.field("Firmware file").setInputFiles(await file.path());
    await visitor.field("First unit").selectOption({ label: `shed (now ${VERSION})` });
    await visitor.press("Update the first unit");
    await visitor.see(/^shed runs/);
  },

  async "hub: a visitor signs in to the demo, and taps cards at its door and till"(visitor, t) {
    await enterDemo(visitor, t);
    await visitor.field("Card").selectOption({ label: "A stranger's card" });
    await visitor.press("Tap");
    await visitor.see("Refused: not on the list.");
    await visitor.field("Card").selectOption({ label: "Zoë Willow" });
    await visitor.field("Door or till").selectOption({ label: "bar (till)" });
    await visitor.press("Top up");
    await visitor.see("Topped up €20.00.");
    await visitor.press("Buy a coffee");
    await visitor.see("Paid €1.80.");
    await visitor.field("Door or till").selectOption({ label: "entrance (door)" });
    await visitor.press("Tap");
    await visitor.see("Let in.");
    await visitor.look("hub");
    await visitor.page.setViewportSize(PHONE.viewport);
    await visitor.press("Force the door");
    await visitor.heading("Latest alarms");
    await visitor.look("hub-demo-phone", true);
  },
};
