import { button, notify } from "../../shared/actions.js";
import { element, row, setText } from "../../shared/dom.js";
import { call, get } from "../api.js";
import { browserZone } from "../browser-zone.js";
import { type Values, form, input, panel } from "../forms.js";
import type { Settings, Status } from "../types.js";
import type { Unit } from "../unit.js";

export function clockText({ localTime }: Status): string {
  return localTime ? `The unit's clock: ${localTime}` : "The clock is not set.";
}

export async function setClock(unit: Unit): Promise<void> {
  await call("PUT", "clock", { time: new Date().toISOString().replace(/\.\d+/, "") });
  await unit.refresh();
  notify("Clock set");
}

export async function clockPanel(unit: Unit, owner: Element): Promise<HTMLElement> {
  const { zone } = await get<Settings>("settings");
  const reading = element("p", "grow");
  unit.watch(owner, () => setText(reading, clockText(unit.status)));
  async function saveZone(values: Values): Promise<void> {
    await call("PATCH", "settings", values);
    await unit.refresh();
    notify("Time zone saved");
  }
  function useBrowserZone(): void {
    zoneForm.zone.value = browserZone();
    zoneForm.requestSubmit();
  }
  const field = input(
    "Time zone",
    "zone",
    { value: zone, required: true },
    "A POSIX TZ rule. Schedules follow it.",
  );
  const zoneForm = form([field], "Save zone", saveZone, button("Use this device's zone", useBrowserZone));
  return panel(
    "Clock",
    row(
      reading,
      button("Set from this device", () => setClock(unit)),
    ),
    zoneForm,
  );
}
