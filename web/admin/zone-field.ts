/** Time zones by name. A unit stores only a zone's rule, so this browser remembers which name gave it. */

import { zoneRuleFrom } from "../../desk/zone-name.js";
import { fold } from "../../desk/lists/words.js";
import { parseZone } from "../../src/time/zone.js";
import { element } from "../shared/dom.js";
import { input } from "./forms.js";

const KEY = "wicket.zone";
const ZONES = Intl.supportedValuesOf("timeZone");

export const deviceZone = (): string => new Intl.DateTimeFormat().resolvedOptions().timeZone;

/** Takes a zone's name, its city alone, or a rule. */
export function chooseZone(typed: string): string {
  const isMeant = (zone: string): boolean =>
    [zone, zone.replace(/.*\//, "")].some((it) => fold(it) === fold(typed));
  const name = ZONES.find(isMeant) ?? typed.trim();
  const rule = zoneRuleFrom(name);
  if (rule !== name) localStorage.setItem(KEY, name);
  return rule;
}

function gives(name: string, rule: string): boolean {
  try {
    return zoneRuleFrom(name) === rule;
  } catch {
    return false;
  }
}

/** Empty if neither the last choice nor this device's own zone has this rule. */
export function nameOfZone(rule: string): string {
  return [localStorage.getItem(KEY) ?? "", deviceZone(), "UTC"].find((name) => gives(name, rule)) ?? "";
}

export function zoneText(rule: string): string {
  const { standardOffsetSeconds: seconds, daylight } = parseZone(rule);
  const size = new Date(1000 * Math.abs(seconds))
    .toISOString()
    .slice(11, 16)
    .replace(/^0|:00/g, "");
  const offset = seconds === 0 ? "" : (seconds < 0 ? "−" : "+") + size;
  return `UTC${offset}, ${daylight ? "with" : "without"} summer time`;
}

export function zoneField(): HTMLElement {
  const hint = "Type a large city in your zone, such as Berlin. Schedules follow it.";
  const field = input("Time zone", "zone", { required: true, autocapitalize: "none" }, hint);
  field.append(element("datalist", { id: "zones" }, ...ZONES.map((value) => element("option", { value }))));
  field.querySelector("input")?.setAttribute("list", "zones");
  return field;
}
