import { button, notify } from "../../shared/actions.js";
import { element, row, setText } from "../../shared/dom.js";
import { call, get } from "../api.js";
import { type Values, form, hint, panel } from "../forms.js";
import type { Settings, Status } from "../types.js";
import type { Unit } from "../unit.js";
import { chooseZone, deviceZone, nameOfZone, zoneField, zoneText } from "../zone-field.js";

export function clockText({ localTime }: Status): string {
  return localTime ? `The unit's clock: ${localTime}` : "The clock is not set.";
}

export async function setClock(unit: Unit): Promise<void> {
  await call("PUT", "clock", { time: new Date().toISOString().replace(/\.\d+/, "") });
  await unit.refresh();
  notify("Clock set");
}

export async function clockPanel(unit: Unit, owner: Element): Promise<HTMLElement> {
  let { zone } = await get<Settings>("settings");
  const reading = element("p", "grow");
  const present = hint("");
  unit.watch(owner, () => setText(reading, clockText(unit.status)));
  function showZone(): void {
    zoneForm.zone.value = nameOfZone(zone);
    setText(present, `Its time zone is ${zoneText(zone)}.`);
  }
  async function saveZone(values: Values): Promise<void> {
    ({ zone } = await call<Settings>("PATCH", "settings", { zone: chooseZone(values.zone) }));
    showZone();
    await unit.refresh();
    notify("Time zone saved");
  }
  function useDeviceZone(): void {
    zoneForm.zone.value = deviceZone();
    zoneForm.requestSubmit();
  }
  const zoneForm = form(
    [zoneField()],
    "Save zone",
    saveZone,
    button("Use this device's zone", useDeviceZone),
  );
  showZone();
  return panel(
    "Clock",
    row(
      reading,
      button("Set from this device", () => setClock(unit)),
    ),
    present,
    zoneForm,
  );
}
