import { MAX_UNIT_NAME } from "../../../src/model/unit-name.js";
import { notify } from "../../shared/actions.js";
import { call } from "../api.js";
import { type Values, form, input, panel } from "../forms.js";
import { loadUnitName, unitName } from "../unit-name.js";

export async function namePanel(): Promise<HTMLElement> {
  await loadUnitName();
  async function save(values: Values): Promise<void> {
    await call("PUT", "name", values);
    await loadUnitName();
    notify("Name saved");
  }
  const field = input(
    "This unit is called",
    "name",
    { value: unitName(), maxLength: MAX_UNIT_NAME },
    "Such as Front door. Anyone on the network can see it.",
  );
  return panel("Name", form([field], "Save name", save));
}
