import { fieldsText, printable } from "../../desk/wording.js";
import type { WorldEvent } from "../../host-sim/world.js";
import type { Fields } from "../../src/core/events.js";
import { print } from "../output.js";

/** Events that the text output omits, as the `signal` event sums them up. */
const JSON_ONLY = ["led", "buzzer"];

function summary(event: string, fields: Fields): string {
  const { seq, ...rest } = fields;
  switch (event) {
    case "field":
      return `${fields.card} ${fields.present ? "is put on the reader" : "is taken away"}`;
    case "relay":
    case "alarm-output":
      return fields.on ? "on" : "off";
    case "access":
      return `${fields.uid ?? ""} ${fields.granted ? "granted" : `refused: ${fields.reason}`}`.trim();
    case "alarm":
      return `${fields.kind} ${fields.active ? "raised" : "cleared"}`;
    case "signal":
      return `${fields.pattern}`;
    case "balance":
      return `${fields.card} ${fields.balance === null ? "has no purse" : `holds ${fields.balance}`}`;
    case "record": {
      const { time, type, ...own } = rest;
      return `#${seq} ${time ?? "(no clock)"} ${type} ${fieldsText(own)}`;
    }
    case "intent":
    case "payment":
    case "settlement":
    case "check": {
      const { uid, kind, amount, id, lostUid, outcome, result, reason, balance } = fields;
      return fieldsText({ uid, kind, amount, id, lostUid, outcome, result, reason, balance });
    }
    default:
      return typeof fields.text === "string" ? fields.text : fieldsText(rest);
  }
}

function eventLine({ ms, event, ...fields }: WorldEvent): string | undefined {
  if (JSON_ONLY.includes(event)) return undefined;
  if (event === "note") return `\n${printable(String(fields.text))}`;
  return printable(
    `${(ms / 1000).toFixed(3).padStart(10)} s  ${event.padEnd(12)} ${summary(event, fields)}`,
  ).trimEnd();
}

export function eventPrinter(json: boolean | undefined, write = print): (event: WorldEvent) => void {
  return (event) => {
    const line = json ? JSON.stringify(event) : eventLine(event);
    if (line !== undefined) write(line);
  };
}
