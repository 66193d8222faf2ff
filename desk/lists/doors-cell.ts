/** A cell that names a card's doors, such as: front lab:office gate:"late shift". */

import { quote } from "../wording.js";
import type { DoorRight } from "./card.js";
import { BadValue } from "./report.js";

/** Never an empty cell: an earlier release ignores a column that is empty, and would open every door. */
const NO_DOOR = "(none)";
const SEPARATORS = /^[\s,;|/+，、；]*/;
/** A door, and then perhaps its schedule: after a colon, bare or in quotes, or in brackets. */
const RIGHT = /^([^\s,;|/+，、；:()"]+)(?:\s*:\s*("(?:[^"\\]|\\["\\])+"|[^\s,;|"]+)|\s*\(([^()]+)\))?/;

export function doorsText(rights: readonly DoorRight[]): string {
  const word = (schedule: string): string =>
    /^[^\s,;|"]+$/.test(schedule) ? schedule : `"${schedule.replace(/["\\]/g, "\\$&")}"`;
  const items = rights.map(({ door, schedule }) => (schedule ? `${door}:${word(schedule)}` : door));
  return items.join(" ") || NO_DOOR;
}

/** The names are as written, and not yet checked. */
export function splitDoors(cell: string): DoorRight[] {
  const rights: DoorRight[] = [];
  let rest = cell === NO_DOOR ? "" : cell;
  while ((rest = rest.replace(SEPARATORS, "")) !== "") {
    const match = RIGHT.exec(rest);
    if (!match)
      throw new BadValue(`the doors ${quote(cell)} are not understood; write them as in front lab:office`);
    const [whole, door, afterColon, inBrackets] = match;
    const schedule = afterColon?.startsWith('"')
      ? afterColon.slice(1, -1).replace(/\\(.)/g, "$1")
      : (afterColon ?? inBrackets?.trim());
    rights.push(schedule === undefined ? { door } : { door, schedule });
    rest = rest.slice(whole.length);
  }
  return rights;
}
