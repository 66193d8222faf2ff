/** Why the chip started: its own reset reason, and the note that a crash leaves in NVS. */

import Preference from "preference";
import getResetReason from "resetReason";
import type { Board, BootCause } from "../../board/board.js";

const DOMAIN = "wicket";
const KEY = "crash";
/** In place of a crash's note. */
const ON_PURPOSE = "restart";

/** "Software" is absent: with no note it may be a stack overflow, or a restart whose note was lost. */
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

export function noteRestart(): void {
  try {
    noteCrash(ON_PURPOSE);
  } catch {
    // The boot's cause is then "unknown".
  }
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
  if (note === ON_PURPOSE) return { bootCause: "restart" };
  if (note !== undefined) return { bootCause: "crash", bootDetail: note };
  const reason = getResetReason().string;
  const bootCause = CAUSES[reason] ?? "unknown";
  return { bootCause, bootDetail: bootCause === "power-on" ? undefined : `reset reason: ${reason}` };
}
