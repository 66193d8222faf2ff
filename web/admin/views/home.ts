/** The state of the door or till, the card that was just tapped, and live events. */

import { button, report } from "../../shared/actions.js";
import { type Child, element, redrawing, row, setText } from "../../shared/dom.js";
import { type Tone, counted, orderText } from "../../shared/wording.js";
import { call } from "../api.js";
import { addCard, editCard } from "../card-editor.js";
import { lookUpCard } from "../card-lookup.js";
import { TAPS, enrol } from "../enrolment.js";
import { confirmed, form, hint, openDialog, panel, select } from "../forms.js";
import { eventItem } from "../event-item.js";
import type { Card, UnitEvent, Status } from "../types.js";
import type { Unit } from "../unit.js";
import { clockText, setClock } from "./clock.js";

const MAX_LINES = 30;
const UNLOCK_HOURS = [0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 24];

function headline({ door, till, released }: Status): [text: string, tone: Tone] {
  if (till?.obstacle) return ["Till stopped", "bad"];
  if (till) return [till.operation ? orderText(till.operation) : "Till ready", "plain"];
  if (released) return [door?.machine ? "Running" : "Unlocked", "good"];
  return door?.lockdown ? ["Lockdown", "bad"] : [door?.machine ? "Stopped" : "Locked", "plain"];
}

function facts({ door, till, reader, cards }: Status): string {
  return [
    door?.unlockedSeconds && `Locks again in ${counted(Math.ceil(door.unlockedSeconds / 60), "minute")}`,
    door && !door.machine && (door.open ? "Door open" : "Door shut"),
    till?.unsettled && `${counted(till.unsettled, "payment")} not yet confirmed`,
    reader.up ? "Reader working" : "Reader down",
    cards && counted(cards.count, "card"),
  ]
    .filter(Boolean)
    .join(" · ");
}

function askUnlockTime(): void {
  const lengths = UNLOCK_HOURS.map((hours): [string, string] => [
    String(3600 * hours),
    hours < 1 ? counted(60 * hours, "minute") : counted(hours, "hour"),
  ]);
  openDialog("Unlock for a time", (close) => [
    form([select("Anybody can come in for", "seconds", lengths, "3600")], "Unlock", async ({ seconds }) => {
      await call("POST", "door/unlock", { seconds: Number(seconds) });
      close();
    }),
  ]);
}

function statePanel(unit: Unit, owner: Element): HTMLElement {
  const title = element("h2", { "aria-live": "polite" });
  const details = hint("");
  const clock = hint("");
  const actions = row();
  const made = element("section", "", title, element("div", "", details, clock), actions);
  async function setLockdown(on: boolean): Promise<void> {
    if (
      on &&
      !(await confirmed(
        "Begin a lockdown?",
        "Every card is refused until you end it. The exit button still works.",
        "Lock down",
      ))
    )
      return;
    await call("PUT", "door/lockdown", { on });
  }
  const drawActions = redrawing<(boolean | undefined)[]>(
    actions,
    ([lockdown, machine, released, hasClock]) => [
      lockdown === false && !machine && button("Unlock", () => call("POST", "door/unlock"), "primary"),
      lockdown === false && !machine && button("Hold open…", askUnlockTime),
      lockdown === false &&
        released &&
        button(machine ? "Stop" : "Lock now", () => call("POST", "door/lock")),
      lockdown === false && button("Lockdown…", () => setLockdown(true), "danger"),
      lockdown && button("End lockdown", () => setLockdown(false), "primary"),
      !hasClock && button("Set the clock", () => setClock(unit)),
    ],
  );
  unit.watch(owner, () => {
    const [text, tone] = headline(unit.status);
    made.className = `panel state ${tone}`;
    setText(title, text);
    setText(details, facts(unit.status));
    setText(clock, clockText(unit.status));
    const { door, released, localTime } = unit.status;
    drawActions([door?.lockdown, door?.machine, released, localTime !== null]);
  });
  return made;
}

function lastCardPanel(unit: Unit, owner: Element): HTMLElement {
  const content = row(hint("Tap a card on the reader to see it here."));
  const draw = redrawing<[string, Card | undefined, boolean]>(content, ([uid, card, unissued]) => [
    element("p", "grow", card ? card.name || "Unnamed" : "Not on the list", " ", element("small", "", uid)),
    card && button("Edit", () => editCard(unit, card)),
    !card && button("Add this card", () => addCard(unit, uid), "primary"),
    card && unissued && button("Issue this card", () => enrol(unit), "primary"),
  ]);
  unit.watch(owner, () => {
    const index = unit.events.findIndex(({ event, uid }) => uid && TAPS.includes(event));
    const { uid, reason } = unit.events[index] ?? {};
    if (!uid || !unit.reachable) return;
    const issuedSince = unit.events
      .slice(0, index)
      .some((it) => it.uid === uid && it.action === "card-issued");
    lookUpCard(uid).then((card) => draw([uid, card, reason === "not-genuine" && !issuedSince]), report);
  });
  return panel("Just tapped", content);
}

function eventsPanel(unit: Unit, owner: Element): HTMLElement {
  const list = element("ol", "list dotted");
  const shown = new WeakSet<UnitEvent>();
  const nothing = hint("Nothing has happened lately.");
  unit.watch(owner, () => {
    for (const event of unit.events.filter((it) => !shown.has(it) && it.event !== "intent").reverse()) {
      shown.add(event);
      const item = eventItem(event);
      if (item) list.prepend(item);
    }
    while (list.children.length > MAX_LINES) list.lastChild?.remove();
    nothing.hidden = list.children.length > 0;
  });
  return panel("Live events", nothing, element("div", { role: "log", "aria-label": "Live events" }, list));
}

export function homeView(unit: Unit, owner: Element): Child[] {
  const left = element("div", "stack", statePanel(unit, owner), lastCardPanel(unit, owner));
  return [element("div", "columns", left, eventsPanel(unit, owner))];
}
