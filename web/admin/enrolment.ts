/** The wait for a card that is to be added, and how it ended. */

import type { AdminAction } from "../../src/model/records.js";
import { button, notify, report, sentence } from "../shared/actions.js";
import { element, row, setText } from "../shared/dom.js";
import { detailText } from "../shared/record-details.js";
import { reasonText } from "../shared/wording.js";
import { call, get } from "./api.js";
import { fetchCard, lookUpCard } from "./card-lookup.js";
import { openDialog } from "./forms.js";
import type { Card, UnitEvent } from "./types.js";
import type { Unit } from "./unit.js";

const RECORDS_SEARCHED = 8;
export const TAPS: unknown[] = ["access", "check", "payment"];

export function alreadyListed({ name, enabled }: Card): string {
  const state = enabled ? "already on the list" : "revoked";
  return `That card is ${state}${name ? `, as ${name}` : ""}`;
}

/** A card that is listed already is only issued. With no `details`, that is done even if it has been before. */
export async function enrol(unit: Unit, details: object = {}, onBegun?: () => void): Promise<void> {
  const since = unit.status.ledger?.lastSeq ?? 0;
  await call("POST", "enrolment", details);
  await unit.refresh();
  onBegun?.();
  awaitTap(unit, since);
}

/** The unit's record of how an enrolment ended, if one has ended since record `since`. */
async function tellOutcome(since: number): Promise<void> {
  const query = { backward: true, limit: RECORDS_SEARCHED };
  const { records } = await get<{ records: UnitEvent[] }>("ledger", query);
  const find = (action: AdminAction): UnitEvent | undefined =>
    records.find((it) => Number(it.seq) > since && it.action === action);
  const [listed, failed] = [find("card-listed"), find("issue-failed")];
  const kept = listed?.detail ? await fetchCard(String(listed.uid)) : undefined;
  if (kept) notify(`Card issued. It keeps its entry${kept.name ? `, as ${kept.name}` : ""}`);
  else if (listed) notify("Card added");
  else notify(failed ? `That card could not be issued: ${detailText(failed)}` : "No card was added", true);
}

function awaitTap(unit: Unit, since: number): void {
  const passedOver = element("p", { className: "error", role: "alert" });
  const dialog = openDialog("Hold the card on the reader", (close) => [
    element("p", "", "Keep it still until the beeps. The next new card within 30 seconds is added."),
    passedOver,
    row(button("Cancel", close)),
  ]);
  async function explain({ uid = "", reason }: UnitEvent): Promise<void> {
    const card = uid ? await lookUpCard(uid) : undefined;
    const why = card ? alreadyListed(card) : sentence(reasonText(reason));
    setText(passedOver, `${why}. Nothing was changed. Hold another card, or cancel.`);
  }
  dialog.addEventListener("close", () => unit.status.enrolling && call("DELETE", "enrolment").catch(report));
  unit.watch(dialog, (news) => {
    const tap = news.findLast(({ event, seq }) => TAPS.includes(event) && Number(seq) > since);
    if (tap) explain(tap).catch(report);
    if (unit.status.enrolling || !dialog.open) return;
    dialog.close();
    tellOutcome(since).catch(report);
  });
}
