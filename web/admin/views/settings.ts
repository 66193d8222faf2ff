import { messageOf } from "../../../src/check.js";
import { notify } from "../../shared/actions.js";
import { type Child, element } from "../../shared/dom.js";
import {
  type ChoiceName,
  SETTING_CHOICES,
  SETTING_LABELS,
  scaleOf,
  settingErrorText,
} from "../../shared/setting-words.js";
import { call, get } from "../api.js";
import { type Values, form, input, panel, select } from "../forms.js";
import type { Calendar, Settings } from "../types.js";
import type { Unit } from "../unit.js";
import { credentialPanels } from "./credentials.js";
import { backupPanel } from "./backup.js";
import { clockPanel } from "./clock.js";
import { firmwarePanel } from "./firmware.js";
import { mqttPanel } from "./mqtt.js";
import { namePanel } from "./name.js";
import { networkPanel } from "./network.js";

type NumberName = { [Name in keyof Settings]: Settings[Name] extends number ? Name : never }[keyof Settings];

async function unitPanel(unit: Unit): Promise<HTMLElement> {
  const settings = await get<Settings>("settings");
  const names = (await get<Calendar>("schedules")).schedules.map(({ name }): [string, string] => [
    name,
    name,
  ]);
  function number(name: NumberName, hint?: string): HTMLElement {
    const scale = scaleOf(name);
    return input(
      SETTING_LABELS[name],
      name,
      { type: "number", required: true, min: "0", step: `${1 / scale}`, value: `${settings[name] / scale}` },
      hint,
    );
  }
  const choice = (name: ChoiceName): HTMLElement =>
    select(SETTING_LABELS[name], name, Object.entries(SETTING_CHOICES[name]), settings[name]);
  const sectorHint = "1 to 15. Issued cards stop working if it changes.";
  const groups = {
    door: element(
      "fieldset",
      "fields",
      choice("trust"),
      select(
        SETTING_LABELS.unlockSchedule,
        "unlockSchedule",
        [["", "Never"], ...names],
        settings.unlockSchedule,
      ),
      number("unlockMs"),
      number("heldOpenMs"),
      choice("forcedAlarm"),
      number("passbackMs", "After it has been let in. 0 never does."),
      choice("relayMode"),
      number("doorSector", sectorHint),
    ),
    till: element(
      "fieldset",
      "fields",
      number("tillId", "Each till of a site needs its own. 0 takes no payments."),
      number("price", "Unless 0, every tap is a sale of this amount."),
      number("pulseMs", "After a sale at the fixed price."),
      number("repeatMs", "At the fixed price, so that a hand that wobbles pays once."),
      number("maxSale"),
      number("maxBalance"),
      choice("cashierPayouts"),
      choice("cashierTransfers"),
      number("purseSector", sectorHint),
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
    try {
      if (changes.length > 0) await call("PATCH", "settings", Object.fromEntries(changes));
    } catch (cause) {
      throw new Error(settingErrorText(messageOf(cause)), { cause });
    }
    Object.assign(settings, Object.fromEntries(changes));
    await unit.refresh();
    notify("Settings saved");
  }
  const mode = choice("mode");
  mode.onchange = ({ target }) => showGroup((target as HTMLSelectElement).value);
  showGroup(settings.mode);
  return panel(
    "Door or till",
    form([mode, choice("withoutClock"), groups.door, groups.till], "Save settings", save),
  );
}

export async function settingsView(unit: Unit, owner: Element): Promise<Child[]> {
  return [
    await namePanel(),
    await unitPanel(unit),
    await clockPanel(unit, owner),
    await networkPanel(unit, owner),
    await mqttPanel(unit, owner),
    ...(await credentialPanels()),
    backupPanel(),
    await firmwarePanel(),
  ];
}
