/** What the pages call each setting and each of its values. */

import type { Settings } from "../../src/core/settings.js";
import { decimals } from "./money.js";

/** The settings that have a few values to choose from. */
export type ChoiceName = {
  [Name in keyof Settings]: Settings[Name] extends string
    ? string extends Settings[Name]
      ? never
      : Name
    : never;
}[keyof Settings];

export const SETTING_LABELS: Record<keyof Settings, string> = {
  mode: "This unit is a",
  trust: "A card must",
  zone: "Time zone",
  withoutClock: "Timed cards, with no clock",
  unlockMs: "Unlock for (seconds)",
  heldOpenMs: "Alarm if open for (seconds)",
  forcedAlarm: "Alarm if forced open",
  relayMode: "The relay runs",
  passbackMs: "Refuse a card again for (seconds)",
  unlockSchedule: "Stands unlocked",
  doorSector: "Sector of the pass",
  purseSector: "Sector of the purse",
  tillId: "Till number",
  price: "Fixed price",
  pulseMs: "Relay pulse (seconds)",
  maxSale: "Dearest sale",
  maxBalance: "Most on a card",
  repeatMs: "Pause before a card pays again (seconds)",
  cashierPayouts: "Payouts by",
  cashierTransfers: "Transfers from lost cards by",
};

const GRANTS = { off: "Admins only", on: "Cashiers and MQTT too" };

export const SETTING_CHOICES: { [Name in ChoiceName]: Record<Settings[Name], string> } = {
  mode: { door: "Door", till: "Till" },
  trust: { secure: "Carry a pass (secure)", uid: "Only show its UID (easily copied)" },
  withoutClock: { refuse: "Refused", allow: "Accepted" },
  forcedAlarm: { on: "Yes", off: "No: it opens from inside by its handle" },
  relayMode: {
    pulse: "A lock",
    toggle: "A machine: tap on, tap off",
    present: "A machine: on while the card lies there",
  },
  cashierPayouts: GRANTS,
  cashierTransfers: GRANTS,
};

const isSetting = (name: string): name is keyof Settings => Object.hasOwn(SETTING_LABELS, name);

/** People give seconds and major units; the unit keeps milliseconds and minor ones. */
export function scaleOf(name: string): number {
  if (name.endsWith("Ms")) return 1000;
  return ["price", "maxSale", "maxBalance"].includes(name) ? 10 ** decimals() : 1;
}

/**
 * Words for a record's `unlockMs=2500 trust=uid`. The ledger cuts a long text short, so it may end in part of a
 * name or a value, and then only names are given.
 */
export function settingChangesText(detail: string, isWhole: boolean): string {
  const changes = detail.split(/ (?=\w+=)/).flatMap((change) => {
    const [, name = "", value] = /^(\w+)=(.*)$/.exec(change) ?? [];
    if (!isSetting(name)) return [];
    const label = SETTING_LABELS[name];
    if (!isWhole || name === "zone") return label;
    if (name === "unlockSchedule") return `${label}: ${value || "Never"}`;
    const choices: Record<string, string> | undefined = SETTING_CHOICES[name as ChoiceName];
    return `${label}: ${choices ? (choices[value] ?? value) : Number(value) / scaleOf(name)}`;
  });
  return changes.join("; ") + (isWhole ? "" : "…");
}

/** A unit's refusal of a setting, with the form's labels and units in place of its own. */
export function settingErrorText(message: string): string {
  const names = (message.match(/\w+/g) ?? []).filter(isSetting);
  if (names.length === 0) return message;
  return message
    .replace("a whole number ", "")
    .replace(/\b\d+\b/g, (number) => String(Number(number) / scaleOf(names[0])))
    .replace(/\w+/g, (word) => (isSetting(word) ? `“${SETTING_LABELS[word]}”` : word));
}
