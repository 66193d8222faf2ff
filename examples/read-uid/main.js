/* global trace */

// The driver alone: prints the UID of each card, and beeps.

import Serial from "embedded:io/serial";
import config from "mc/config";
import { Reader, ReaderError } from "wicket/reader";

const reader = new Reader({ serial: { io: Serial, ...config.serial } });

async function greetCard() {
  await reader.request("idle");
  const uid = await reader.anticoll();
  await reader.select(uid);
  trace(`${uid.toHex().toUpperCase()}\n`);
  await reader.buzzer({ onMs: 120, offMs: 0, count: 1 });
  // A halted card ignores `request("idle")` until it has been away.
  await reader.halt();
}

export default async function main() {
  for (let configured = false; ;) {
    try {
      if (!configured) await reader.config();
      configured = true;
      await greetCard();
    } catch (error) {
      if (!(error instanceof ReaderError)) throw error;
      // After anything but an empty field, the reader may have restarted.
      if (error.code !== "no-card") configured = false;
    }
  }
}
