/** desk/lists words its remedies as options of a command. Here they name the import's controls. */

import type { OptionNames } from "../../desk/lists/options.js";
import { WIEGAND_REMEDY } from "../../desk/lists/wiegand.js";
import { meaningLabel } from "./meanings.js";

const COLUMN = "<choice>";

export const OPTION_NAMES: OptionNames = {
  column: COLUMN,
  uidFormat: "“Card numbers”",
  dateFormat: "“Dates”",
  encoding: "“Character set”",
  sheet: "“Sheet”",
};

/** Remedies that need the command line or a text editor, and what a volunteer can do in their place. */
const REMEDIES: [string | RegExp, string][] = [
  ["add it to site.json", "add it under “Doors and tills”"],
  ["define it first", "make it under “Schedules”"],
  [
    /; for rights by door, head .*?(?=; a heading|$)/,
    "; if a column stands for a door, choose “May open” and that door",
  ],
  [WIEGAND_REMEDY, "import the names without these numbers, and then give each member their card by a tap"],
  [/give <choice> validuntil=ignore/, "set “Dates in the backup” to “Leave them out”"],
  [
    /read a card to see which column has its UID, and .*/,
    "choose “Member number” for it, or “Card number” if it is one",
  ],
  [/no header names a UID column; name it with .*/, "choose “Name” or “Card number” for a column"],
  ["the file gives no cards", "the file has no card numbers"],
  [
    /line \d+ has a zero byte, so the file is not plain text; .*/,
    "this is no spreadsheet; choose a CSV or an Excel file",
  ],
];

export function inPlainWords(message: string): string {
  return REMEDIES.reduce((text, [given, plain]) => text.replace(given, plain), message)
    .replace(/(give|with) (?=<choice>)/g, (_, verb) => (verb === "give" ? "choose " : "by choosing "))
    .replace(/<choice> (?:"([^"]*)=([^"=]*)"|([^\s"]*)=([^\s=;]*[^\s=;,]))/g, (_, ...parts: string[]) => {
      const [column, meaning] = parts[0] === undefined ? parts.slice(2) : parts;
      const where =
        column === "HEADING"
          ? "the right column"
          : /^\d+$/.test(column)
            ? `column ${Number(column)}`
            : column;
      return `“${meaningLabel(meaning)}” for ${where}`;
    })
    .replace(/” for ([^“;]+) or (?=“[^”]*” for \1)/g, "” or ")
    .replace(/; a heading that begins with "note" is always ignored/, "")
    .replace("holds flags that differ between rows", "may say who is allowed in")
    .replaceAll(COLUMN, "the choice of column")
    .replace(/; (?:column (?=")|if a column )/g, (clause) => `. ${clause[2].toUpperCase()}${clause.slice(3)}`)
    .replace(/give (?=“)/g, "set ")
    .replace(/\bUID(s?)\b/g, "card number$1");
}
