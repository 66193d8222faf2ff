/** The drawing: reader, unit, and a door or a till. */

import type { BenchCard, BenchState, Entry } from "../../host-sim/node/bench/messages.js";
import { PAYMENTS, type PaymentKind } from "../../src/model/payments.js";
import { byId, element, fill, redrawing, setText } from "../shared/dom.js";
import { money } from "../shared/money.js";
import { alarmText, describe } from "../shared/wording.js";
import { latest } from "./simulator.js";

const VERDICTS = ["access", "payment", "check", "boot"];
const FLAGS = ["relay", "led", "doorOpen", "plugged", "booted"] as const;
const MAX_LABEL_LENGTH = 13;

const drawAlarms = redrawing<string[]>(byId("alarms"), (texts) =>
  texts.map((text) => element("span", "tag bad", text)),
);
const drawn = new Map<string, Element>();

function shape(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): Element {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

function tillText({ payment }: BenchState): string {
  if (!payment) return "Ready";
  if (payment.outcome === "unconfirmed") return "TAP AGAIN";
  if (payment.all) return "Pay out all";
  return `${PAYMENTS[payment.kind as PaymentKind].sign < 0 ? "Pay" : "Add"} ${money(payment.amount)}`;
}

export function drawState(state: BenchState): void {
  const { mode, relay, doorOpen, lockdown, alarms, payment } = state;
  const flags = FLAGS.filter((flag) => state[flag]);
  byId("scene").setAttribute("class", [mode, ...flags, payment?.outcome ?? ""].join(" "));
  const output =
    mode === "till"
      ? `Till${relay ? ", relay on" : ""}`
      : `${relay ? "Unlocked" : "Locked"}, ${doorOpen ? "open" : "shut"}`;
  setText(byId("output"), output);
  setText(byId("display-text"), tillText(state));
  byId("scene").setAttribute(
    "aria-label",
    `A reader, wired to the unit. ${output}. ${mode === "till" ? tillText(state) : ""}`,
  );
  drawAlarms([...(lockdown ? ["Lockdown"] : []), ...alarms.map(alarmText)]);
}

/** A card that stays is left alone, so that only a new one slides in. */
export function drawLaidCards(cards: BenchCard[]): void {
  const names = cards.filter(({ onReader }) => onReader).map(({ name }) => name);
  for (const [name, card] of drawn) if (!names.includes(name) && drawn.delete(name)) card.remove();
  for (const name of names.filter((it) => !drawn.has(it))) {
    const face = shape(
      "g",
      { class: "laid" },
      shape("rect", { x: 52, y: 92, width: 146, height: 92, rx: 9 }),
      shape("text", { x: 66, y: 168 }, name.slice(0, MAX_LABEL_LENGTH)),
    );
    const card = shape("g", { transform: `rotate(${((drawn.size * 13) % 39) - 6} 125 138)` }, face);
    drawn.set(name, card);
    byId("laid").append(card);
  }
}

function nameOf(uid: unknown): string {
  const bearers = latest.cards.filter((card) => card.uid === uid);
  return (bearers.find(({ onReader }) => onReader) ?? bearers[0])?.name ?? String(uid ?? "");
}

export function sayVerdict(text: string, tone = "plain"): void {
  fill(byId("verdict"), element("p", tone, text));
}

export function drawVerdict(entry: Entry): void {
  if (entry.event === "power-cut") return sayVerdict("Power cut", "warn");
  if (entry.event === "busy") return sayVerdict("The till is busy with another cashier's payment", "warn");
  const [text, tone] = describe(entry) ?? [];
  if (text && (VERDICTS.includes(entry.event) || entry.action === "exit-button"))
    sayVerdict(entry.uid ? `${nameOf(entry.uid)} · ${text}` : text, tone);
}
