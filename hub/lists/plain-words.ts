/** desk/lists words its remedies as options of a command. Here they name the import's controls. */

import type { OptionNames } from "../../desk/lists/options.js";
import { meaningLabel } from "./meanings.js";

const COLUMN = "<choice>";

export const OPTION_NAMES: OptionNames = {
  column: COLUMN,
  uidFormat: "“Card numbers”",
  dateFormat: "“Dates”",
  encoding: "“Character set”",
  sheet: "“Sheet”",
};

export function inPlainWords(message: string): string {
  return message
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
    .replace(/give (?=“)/g, "set ")
    .replace(/\bUID(s?)\b/g, "card number$1");
}
