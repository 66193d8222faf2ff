import { VERSION } from "../../version.js";
import { beforeAbort, onAbort } from "../common/abort.js";
import { aes, aesCbc } from "../common/cipher.js";
import { COMMON_CONFIG, configInteger, configPath, isAbsent, refuseUnknownConfig } from "../common/config.js";
import type { Host } from "../common/host.js";
import { timers } from "../common/timers.js";
import { openNetwork } from "../network/desktop/network.js";
import { Console } from "./console.js";
import { openFlash, sizeOfBoard } from "./flash.js";
import { noteCrash, openFolder, takeBootCause } from "./folder.js";
import { DesktopPins } from "./pins.js";
import { DesktopSerial } from "./serial.js";
import { Window, describeEvent } from "./window.js";

refuseUnknownConfig(["files", "readerDevice", "readerLatencyMs", "consoleDevice"]);
const READER_DEVICE = configPath("readerDevice");
const READER_LATENCY_MS = configInteger("readerLatencyMs", 0, 1000);
const CONSOLE_DEVICE = isAbsent("consoleDevice") ? undefined : configPath("consoleDevice");

export function openHost(): Host {
  const terminal = CONSOLE_DEVICE === undefined ? undefined : new Console(CONSOLE_DEVICE);
  const report = (detail: string): void => terminal?.send({ crash: detail });
  // A folder that is refused gets no note.
  onAbort(report);
  const folder = openFolder();
  const flash = openFlash(folder);
  onAbort((detail) => {
    noteCrash(folder, detail);
    report(detail);
  });

  const window = new Window();
  const pins = new DesktopPins((pin, active) => {
    terminal?.send({ pin, active });
    if (pin === "relay") window.show({ unlocked: active === (COMMON_CONFIG.lockWiring === "fail-secure") });
    else if (pin === "led" || pin === "alarm") window.show({ [pin]: active });
  });
  return {
    board: {
      ...COMMON_CONFIG,
      ...takeBootCause(folder),
      build: { version: VERSION, layout: sizeOfBoard(folder), wiring: "" },
      serial: { io: DesktopSerial, device: READER_DEVICE },
      serialLatencyMs: READER_LATENCY_MS,
      timers,
      flash,
      pins,
      cipher: aes,
      cbc: aesCbc,
      beforeAbort,
      network: openNetwork(folder),
    },
    onEvent(event) {
      terminal?.send(event);
      // A signal follows each tap, and would hide what the tap came to.
      if (event.event !== "signal") window.show({ lines: describeEvent(event) });
    },
    onStarted: ({ dispatcher }) => terminal?.serve(dispatcher, pins),
  };
}
