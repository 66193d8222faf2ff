/** What needs attention, above every view. */

import { sentence } from "../shared/actions.js";
import { byId, element, redrawing } from "../shared/dom.js";
import { alarmText, orderText, reasonText } from "../shared/wording.js";
import type { Unit } from "./unit.js";

type Banner = [tone: string, text: string];

function bannersOf({ reachable, status }: Unit): Banner[] {
  if (!reachable) return [["warn", "The unit does not answer, so this may be out of date. Trying again…"]];
  const { alarms, problems, door, till, reader } = status;
  const banners: Banner[] = [];
  if (till?.operation?.outcome === "unconfirmed")
    banners.push(["urgent", `Tap again: ${orderText(till.operation).toLowerCase()} is not confirmed`]);
  if (door?.lockdown) banners.push(["bad", "Lockdown: every card is refused. The exit button still works."]);
  for (const alarm of alarms) banners.push(["bad", alarmText(alarm)]);
  if (till?.obstacle) banners.push(["bad", `The till takes no payments: ${reasonText(till.obstacle)}`]);
  for (const problem of problems) banners.push(["warn", sentence(problem)]);
  if (reader.up && reader.noisy) banners.push(["warn", "The line to the reader is noisy: check its cable"]);
  return banners;
}

export function showBanners(unit: Unit): void {
  const draw = redrawing<Banner[]>(byId("banners"), (all) =>
    all.map(([tone, text]) => element("p", `banner ${tone}`, text)),
  );
  unit.watch(document.body, () => draw(bannersOf(unit)));
}
