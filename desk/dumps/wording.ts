/** Phrases that the messages about dumps share. */

import type { CardSize } from "../../src/mifare/index.js";
import { numbered } from "../wording.js";
import { SIZE_NAMES } from "./dump.js";

export const COPY_AGAIN = "copy the file again or dump the card again";
export const ONLY_CLASSIC = "give a dump of a MIFARE Classic Mini, 1K or 4K";
export const IS_2K = `the file ends after sector 31, as a 2K card does; ${ONLY_CLASSIC}`;

export function lacking(noun: string, numbers: number[], size: CardSize): string {
  return `the file lacks ${numbered(noun, numbers)}, left unknown; the card is taken for a ${SIZE_NAMES[size]}`;
}
