import Serial from "embedded:io/serial";
import flash from "embedded:storage/flash";
import { APP_SLOTS, type FlashSize } from "../../store/layout.js";
import { beforeAbort, onAbort } from "../common/abort.js";
import { aes, aesCbc } from "../common/cipher.js";
import { COMMON_CONFIG } from "../common/config.js";
import type { Host } from "../common/host.js";
import { esp32Timers } from "../common/timers.js";
import { openNetwork } from "../network/esp32/network.js";
import { noteCrash, takeBootCause } from "./boot-cause.js";
import { BUILD } from "./build.js";
import { openPins } from "./pins.js";
import { openRtc } from "./rtc.js";
import { openSlots } from "./slots.js";
import { WIRING } from "./wiring.js";

/** UART 0 is the console, and the SDK cannot drive UART 2. */
const READER_UART = 1;

export function openHost(): Host {
  // Before NVS and the clock are read: after a watchdog reset the relay may still be on.
  const pins = openPins(COMMON_CONFIG.lockWiring === "fail-safe" ? 1 : 0);
  onAbort(noteCrash);
  return {
    board: {
      ...COMMON_CONFIG,
      ...takeBootCause(),
      build: BUILD,
      slots: APP_SLOTS[BUILD.layout as FlashSize].count > 1 ? openSlots() : undefined,
      serial: { io: Serial, readsInto: true, port: READER_UART, ...WIRING.uart },
      timers: esp32Timers,
      flash,
      pins,
      cipher: aes,
      cbc: aesCbc,
      beforeAbort,
      network: openNetwork(),
      rtc: WIRING.rtc && openRtc(WIRING.rtc),
    },
  };
}
