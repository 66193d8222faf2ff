import { linkModules } from "../../../boards/mcconfig.js";
import { buildOf } from "../support/builds.js";

const EXAMPLE = "examples/read-uid/manifest.json";

export default {
  async "the example, with the driver alone, selects a card and beeps"(rig) {
    const reader = await rig.startReader();
    await rig.launch(EXAMPLE);
    reader.step("card alice 1BEC07EC");
    reader.step("put alice");
    await reader.feed.waitForSeries([
      { text: /^Select 1BEC07EC -> ok/ },
      { event: "buzzer" },
      { text: /^Halt/ },
    ]);
  },

  "the example links for the ESP32": () => linkModules(buildOf(EXAMPLE, "esp32/nodemcu")),
};
