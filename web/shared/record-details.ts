/** The small print of a record, in plain words: its `detail`, and who did it. */

import type { Fields } from "../../src/core/events.js";
import type { IssueResult } from "../../src/credential/issue.js";
import { MAX_TEXT_BYTES } from "../../src/store/record-codec.js";
import { settingChangesText } from "./setting-words.js";

const ISSUE_RESULTS: Record<IssueResult | "no-key", string> = {
  issued: "",
  "already-issued": "it had been issued before",
  foreign: "another system has locked the card, or it is damaged",
  damaged: "its purse is damaged",
  "no-key": "this unit has not been given the site's keys",
};

/** Callers whose own name says nothing to a volunteer. Any other is shown as it is. */
const CALLERS = new Map([
  ["mqtt", "over MQTT"],
  ["ntp", "from the time server"],
  ["desk", "at the site's computer"],
  ["bootloader", "at the start"],
  ["card", "by the card"],
  ["first tap", "at its first tap"],
  ["reader down", "as the reader did not answer"],
]);

export function callerText(by: unknown): string {
  if (typeof by !== "string" || by === "") return "";
  return CALLERS.get(by) ?? `by ${by}`;
}

function settingsText(detail: string): string {
  const [first] = detail.split(" ", 1);
  if (first === "mqtt") return "MQTT";
  if (first === "network") return "Network";
  if (first === "name") return "This unit's name";
  // The ledger never splits a character, so a text that was cut may fall short of the limit by three bytes.
  return settingChangesText(detail, new TextEncoder().encode(detail).length < MAX_TEXT_BYTES - 3);
}

/** Empty if the record's headline says it all. */
export function detailText({ type, event, action, detail }: Fields): string {
  if (typeof detail !== "string") return "";
  if ((type ?? event) === "boot") return `for the installer: ${detail}`;
  switch (action) {
    case "card-issued":
    case "issue-failed":
      return ISSUE_RESULTS[detail as IssueResult] ?? "";
    case "settings":
      return settingsText(detail);
    case "clock":
      return detail.replace(/\d{4}-.*Z/, (time) => new Date(time).toLocaleString());
    case "export-acknowledged":
      return detail.replace("up to", "up to record");
    default:
      return detail;
  }
}
