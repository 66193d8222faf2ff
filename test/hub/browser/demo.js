import { startDemo } from "#hub/demo/demo";
import { PHONE } from "../../web/visitor.js";

export default {
  async "hub: a visitor signs in to the demo, and taps cards at its door and till"(visitor, t) {
    const { url, password, close } = await startDemo({ listen: { host: "127.0.0.1", port: 0 } });
    t.teardown(close);
    await visitor.open(url);
    await visitor.fill({ Name: "admin", Password: password }, "Sign in");
    await visitor.see("Every door and till is online");
    await visitor.page.getByText("Getting cards").first().waitFor({ state: "detached" });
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
