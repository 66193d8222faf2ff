import { notify } from "../../shared/actions.js";
import { type Child, element } from "../../shared/dom.js";
import { decimals } from "../../shared/money.js";
import { call, get } from "../api.js";
import { type Values, form, input, panel, select } from "../forms.js";
import type { Calendar, Settings } from "../types.js";
import type { Unit } from "../unit.js";
import { credentialPanels } from "./credentials.js";
import { backupPanel } from "./backup.js";
import { clockPanel } from "./clock.js";
import { firmwarePanel } from "./firmware.js";
import { mqttPanel } from "./mqtt.js";
import { networkPanel } from "./network.js";

type NumberName = { [Name in keyof Settings]: Settings[Name] extends number ? Name : never }[keyof Settings];

const GRANTS: [string, string][] = [
  ["off", "Admins only"],
  ["on", "Cashiers and MQTT too"],
];

/** People give seconds and major units; the unit keeps milliseconds and minor ones. */
function scaleOf(name: string): number {
  if (name.endsWith("Ms")) return 1000;
  return ["price", "maxSale", "maxBalance"].includes(name) ? 10 ** decimals() : 1;
}

async function unitPanel(unit: Unit): Promise<HTMLElement> {
  const settings = await get<Settings>("settings");
  const names = (await get<Calendar>("schedules")).schedules.map(({ name }): [string, string] => [
    name,
    name,
  ]);
  function number(label: string, name: NumberName, hint?: string): HTMLElement {
    const scale = scaleOf(name);
    return input(
      label,
      name,
      { type: "number", required: true, min: "0", step: `${1 / scale}`, value: `${settings[name] / scale}` },
      hint,
    );
  }
  const sectorHint = "1 to 15. Issued cards stop working if it changes.";
  const groups = {
    door: element(
      "fieldset",
      "fields",
      select(
        "A card must",
        "trust",
        [
          ["secure", "Carry a pass (secure)"],
          ["uid", "Only show its UID (easily copied)"],
        ],
        settings.trust,
      ),
      select("Stands unlocked", "unlockSchedule", [["", "Never"], ...names], settings.unlockSchedule),
      number("Unlock for (seconds)", "unlockMs"),
      number("Alarm if open for (seconds)", "heldOpenMs"),
      select(
        "Alarm if forced open",
        "forcedAlarm",
        [
          ["on", "Yes"],
          ["off", "No: it opens from inside by its handle"],
        ],
        settings.forcedAlarm,
      ),
      number("Refuse a card again for (seconds)", "passbackMs", "After it has been let in. 0 never does."),
      select(
        "The relay runs",
        "relayMode",
        [
          ["pulse", "A lock"],
          ["toggle", "A machine: tap on, tap off"],
          ["present", "A machine: on while the card lies there"],
        ],
        settings.relayMode,
      ),
      number("Sector of the pass", "doorSector", sectorHint),
    ),
    till: element(
      "fieldset",
      "fields",
      number("Till number", "tillId", "Each till of a site needs its own. 0 takes no payments."),
      number("Fixed price", "price", "Unless 0, every tap is a sale of this amount."),
      number("Relay pulse (seconds)", "pulseMs", "After a sale at the fixed price."),
      number(
        "Pause before a card pays again (seconds)",
        "repeatMs",
        "At the fixed price, so that a hand that wobbles pays once.",
      ),
      number("Dearest sale", "maxSale"),
      number("Most on a card", "maxBalance"),
      select("Payouts by", "cashierPayouts", GRANTS, settings.cashierPayouts),
      select("Transfers from lost cards by", "cashierTransfers", GRANTS, settings.cashierTransfers),
      number("Sector of the purse", "purseSector", sectorHint),
    ),
  };
  function showGroup(mode: string): void {
    for (const [name, group] of Object.entries(groups)) group.hidden = group.disabled = name !== mode;
  }
  /** Only what was changed here, so that what someone else has changed meanwhile stays. */
  async function save(values: Values): Promise<void> {
    const changes = Object.entries(values).flatMap(([name, text]) => {
      const old = settings[name as keyof Settings];
      const value = typeof old === "number" ? Math.round(Number(text) * scaleOf(name)) : text;
      return value === old ? [] : [[name, value]];
    });
    if (changes.length > 0) await call("PATCH", "settings", Object.fromEntries(changes));
    Object.assign(settings, Object.fromEntries(changes));
    await unit.refresh();
    notify("Settings saved");
  }
  const mode = select(
    "This unit is a",
    "mode",
    [
      ["door", "Door"],
      ["till", "Till"],
    ],
    settings.mode,
  );
  mode.onchange = ({ target }) => showGroup((target as HTMLSelectElement).value);
  showGroup(settings.mode);
  const withoutClock = select(
    "Timed cards, with no clock",
    "withoutClock",
    [
      ["refuse", "Refused"],
      ["allow", "Accepted"],
    ],
    settings.withoutClock,
  );
  return panel("Door or till", form([mode, withoutClock, groups.door, groups.till], "Save settings", save));
}

export async function settingsView(unit: Unit, owner: Element): Promise<Child[]> {
  return [
    await unitPanel(unit),
    await clockPanel(unit, owner),
    await networkPanel(unit, owner),
    await mqttPanel(unit, owner),
    ...(await credentialPanels()),
    backupPanel(),
    await firmwarePanel(),
  ];
}
