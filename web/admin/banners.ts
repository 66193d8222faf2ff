/** What needs attention, above every view. */

import { button, sentence } from "../shared/actions.js";
import { byId, element, redrawing } from "../shared/dom.js";
import { alarmText, orderText, reasonText } from "../shared/wording.js";
import type { Unit } from "./unit.js";
import { setClock } from "./views/clock.js";

type Banner = [tone: string, text: string, offersClock?: boolean];

/** Well before the unit's own alarm, as the admin may not be in tonight. */
const MIN_USAGE_SHOWN = 0.6;

function ledgerBanner({ status, role }: Unit): Banner | undefined {
  const usage = status.ledger?.moneyUsage ?? 0;
  const remedy = `${role === "admin" ? "Open Ledger," : "Ask an admin to open Ledger,"} download it and acknowledge the export.`;
  if (status.till?.obstacle === "ledger-full")
    return ["bad", `The ledger is full, so the till takes no payments. ${remedy}`];
  const alarmed = status.alarms.includes("ledger-filling");
  if (!alarmed && !(status.till && usage >= MIN_USAGE_SHOWN)) return undefined;
  const text = `The ledger is ${Math.floor(100 * usage)}% full, and a full one stops the till. ${remedy}`;
  return [alarmed ? "bad" : "warn", text];
}

function clockBanner({ role }: Unit): Banner {
  const text = "The clock is not set, so cards with dates or a schedule cannot pay.";
  return role === "admin" ? ["bad", text, true] : ["bad", `${text} Ask an admin to sign in and set it.`];
}

function bannersOf(unit: Unit): Banner[] {
  const { reachable, status } = unit;
  if (!reachable) return [["warn", "The unit does not answer, so this may be out of date. Trying again…"]];
  const { alarms, problems, door, till, reader } = status;
  const banners: Banner[] = [];
  if (till?.operation?.outcome === "unconfirmed")
    banners.push(["urgent", `Tap again: ${orderText(till.operation).toLowerCase()} is not confirmed`]);
  if (door?.lockdown) banners.push(["bad", "Lockdown: every card is refused. The exit button still works."]);
  for (const alarm of alarms) if (alarm !== "ledger-filling") banners.push(["bad", alarmText(alarm)]);
  const ledger = ledgerBanner(unit);
  if (ledger) banners.push(ledger);
  if (till?.needsClock) banners.push(clockBanner(unit));
  if (till?.obstacle && till.obstacle !== "ledger-full")
    banners.push(["bad", `The till takes no payments: ${reasonText(till.obstacle)}`]);
  for (const problem of problems) banners.push(["warn", sentence(problem)]);
  if (reader.up && reader.noisy) banners.push(["warn", "The line to the reader is noisy: check its cable"]);
  return banners;
}

export function showBanners(unit: Unit): void {
  const draw = redrawing<Banner[]>(byId("banners"), (all) =>
    all.map(([tone, text, offersClock]) =>
      element(
        "p",
        `banner ${tone}`,
        text,
        offersClock && button("Set it from this device", () => setClock(unit)),
      ),
    ),
  );
  unit.watch(document.body, () => draw(bannersOf(unit)));
}
