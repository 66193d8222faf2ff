import { type Child, element, setText } from "../shared/dom.js";
import { callerText, detailText } from "../shared/record-details.js";
import { describe } from "../shared/wording.js";
import { lookUpCard } from "./card-lookup.js";
import type { UnitEvent } from "./types.js";

const TIME = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });
const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });

function when(time: string | null): HTMLElement {
  if (!time) return element("small", "when", "no clock");
  const date = new Date(time);
  const today = date.toDateString() === new Date().toDateString();
  return element("small", "when", TIME.format(date), !today && element("div", "", DATE.format(date)));
}

/** A line of the ledger or of the live events, if it is one to show. */
export function eventItem(unitEvent: UnitEvent, action?: Child): HTMLElement | undefined {
  const [text, tone] = describe(unitEvent) ?? [];
  if (!text) return undefined;
  const { uid, time, by, lostUid } = unitEvent;
  const aside = (name?: string): string =>
    [name, uid, detailText(unitEvent), lostUid && `from the lost card ${lostUid}`, callerText(by)]
      .filter(Boolean)
      .join(" · ");
  const who = element("small", "", aside());
  // Ignore a failed name look-up: the line is valid without it, and a banner reports an unreachable unit.
  if (uid)
    lookUpCard(uid).then(
      (card) => card?.name && setText(who, aside(card.name)),
      () => undefined,
    );
  return element("li", tone, element("div", "grow", text, who), action, when(time));
}
