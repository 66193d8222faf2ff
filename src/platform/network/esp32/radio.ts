/** On the SDK's older `wifi` module, as the ECMA-419 class has no access point. */

import Net from "net";
import WiFi from "wifi";
import type { Radio } from "../../../board/network.js";
import { RAM } from "../../../board/ram.js";

let monitor: WiFi | undefined;

export const radio: Radio = Object.freeze({
  join(ssid, password, onChange) {
    monitor = new WiFi({ ssid, password }, (message) => {
      if (message === "gotIP") onChange(Net.get("IP", "station"));
      else if (message === "disconnect") onChange(undefined);
    });
  },

  leave() {
    if (!monitor) return;
    monitor.close();
    monitor = undefined;
    WiFi.disconnect();
  },

  openAccessPoint() {
    // Started as an access point alone, the radio could not join the network that it is about to be given.
    WiFi.mode = WiFi.Mode.station;
    const mac = Net.get("MAC", "station") ?? "";
    const ssid = `Wicket-${mac.replaceAll(":", "").slice(-4).toUpperCase()}`;
    const options = { ssid, station: true, max: RAM.accessPointClients };
    WiFi.accessPoint(options);
  },

  closeAccessPoint() {
    WiFi.mode = WiFi.Mode.station;
  },
} satisfies Radio);
