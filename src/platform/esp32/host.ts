import Serial from "embedded:io/serial";
import flash from "embedded:storage/flash";
import { onAbort } from "../common/abort.js";
import { aes } from "../common/cipher.js";
import { COMMON_CONFIG } from "../common/config.js";
import type { Host } from "../common/host.js";
import { esp32Timers } from "../common/timers.js";
import { openNetwork } from "../network/esp32/network.js";
import { noteCrash, takeBootCause } from "./boot-cause.js";
import { pins } from "./pins.js";
import { openRtc } from "./rtc.js";
import { WIRING } from "./wiring.js";

/** UART 0 is the console, and the SDK cannot drive UART 2. */
const READER_UART = 1;

export function openHost(): Host {
  onAbort(noteCrash);
  return {
    board: {
      ...COMMON_CONFIG,
      ...takeBootCause(),
      serial: { io: Serial, readsInto: true, port: READER_UART, ...WIRING.uart },
      timers: esp32Timers,
      flash,
      pins,
      cipher: aes,
      network: openNetwork(),
      rtc: WIRING.rtc && openRtc(WIRING.rtc),
    },
  };
}
