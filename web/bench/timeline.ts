/** The exchanges on the wire, among the events that they led to. */

import type { Entry } from "../../host-sim/node/bench/messages.js";
import { byId, element, setText } from "../shared/dom.js";
import { counted, describe } from "../shared/wording.js";

const MAX_LINES = 400;
const NEAR_END_PX = 40;
const INPUTS: Record<string, string> = {
  exitButton: "Exit button",
  doorContact: "Door contact",
  fire: "Fire input",
  setupButton: "Setup button",
};

let fold: { count: number; label: Element } | undefined;

function eventWords(entry: Entry): [text: string, tone: string] | undefined {
  switch (entry.event) {
    case "field":
      return [`${entry.card} ${entry.present ? "is put on the reader" : "is taken away"}`, "plain"];
    case "relay":
      return [`Relay ${entry.on ? "on" : "off"}`, entry.on ? "good" : "plain"];
    case "input":
      return [`${INPUTS[String(entry.input)]} ${entry.active ? "on" : "off"}`, "plain"];
    case "power-cut":
      return ["Power cut", "warn"];
    case "reader":
      return [`Reader: ${entry.fault}`, "warn"];
    case "violation":
    case "bad-frame":
      return [String(entry.text), "warn"];
    default:
      return describe(entry);
  }
}

function addLine({ ms }: Entry, className: string, ...content: Node[]): void {
  fold = undefined;
  byId("timeline").append(element("li", className, element("time", "", (ms / 1000).toFixed(3)), ...content));
}

function addEntry(entry: Entry): void {
  if (entry.event === "polls") {
    const { count, label } = fold ?? { count: 0, label: element("span") };
    if (!fold) addLine(entry, "polls", label);
    fold = { count: count + Number(entry.count), label };
    setText(label, counted(fold.count, "idle poll"));
  } else if (entry.event === "exchange") {
    const [command, reply] = String(entry.text).split(" -> ");
    const words = element("code", "", command, element("span", "", ` → ${reply}`));
    addLine(entry, "exchange", words, element("time", "", `${Math.round(Number(entry.tookMs))} ms`));
  } else {
    const [text, tone] = eventWords(entry) ?? [];
    if (text) addLine(entry, `event ${tone}`, element("span", "", text));
  }
}

/** Keeps scrolling to the newest entry, unless the user has scrolled back. */
export function extendTimeline(entries: Entry[], anew: boolean): void {
  const [pane, lines] = [byId("wire"), byId("timeline")];
  const following = anew || pane.scrollHeight - pane.scrollTop - pane.clientHeight < NEAR_END_PX;
  if (anew) {
    lines.replaceChildren();
    fold = undefined;
  }
  entries.forEach(addEntry);
  while (lines.children.length > MAX_LINES) lines.firstChild?.remove();
  if (following) pane.scrollTop = pane.scrollHeight;
}
