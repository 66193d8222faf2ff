/** Why the chip started: its own reset reason, and the note that a crash leaves in NVS. */

import Preference from "preference";
import getResetReason from "resetReason";
import type { Board, BootCause } from "../../board.js";

const DOMAIN = "wicket";
const KEY = "crash";

/** "Software" is absent: a stack overflow leaves no note, and so looks just like a restart on purpose. */
const CAUSES: Readonly<Record<string, BootCause | undefined>> = Object.freeze({
  "Power-On": "power-on",
  "External Pin": "restart",
  Panic: "crash",
  "Interrupt WDT": "watchdog",
  "Task WDT": "watchdog",
  "Other WDT": "watchdog",
  Brownout: "brown-out",
});

export function noteCrash(detail: string): void {
  Preference.set(DOMAIN, KEY, detail);
}

/** Damaged NVS must not keep the door from starting. */
function takeCrashNote(): string | undefined {
  try {
    const note = Preference.get(DOMAIN, KEY);
    if (note === undefined) return undefined;
    Preference.delete(DOMAIN, KEY);
    return String(note);
  } catch {
    return undefined;
  }
}

export function takeBootCause(): Pick<Board, "bootCause" | "bootDetail"> {
  const note = takeCrashNote();
  if (note !== undefined) return { bootCause: "crash", bootDetail: note };
  const reason = getResetReason().string;
  const bootCause = CAUSES[reason] ?? "unknown";
  return { bootCause, bootDetail: bootCause === "power-on" ? undefined : `reset reason: ${reason}` };
}
