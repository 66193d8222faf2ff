/** Parsers for what is typed about a card. */

import { InvalidArgumentError } from "commander";
import { fromHex } from "../../src/bytes.js";
import { BLOCK_BYTES, KEY_BYTES } from "../../src/mifare/index.js";
import { type KeyType, REACHABLE_SECTORS } from "../../src/reader/commands.js";
import { integerBetween } from "../arguments.js";

export function hexBytes(min: number, max = min): (text: string) => Uint8Array {
  return (text) => {
    const digits = text.replace(/^0x|[\s:-]/gi, "");
    if (new RegExp(`^([0-9a-f]{2}){${min},${max}}$`, "i").test(digits)) return fromHex(digits);
    const count = min === max ? `${2 * min}` : `an even number of ${2 * min} to ${2 * max}`;
    throw new InvalidArgumentError(`Give ${count} hex digits.`);
  };
}

export function oneOf<T extends string>(...choices: T[]): (text: string) => T {
  return (text) => {
    const choice = choices.find((it) => it.toLowerCase() === text.toLowerCase());
    if (choice) return choice;
    throw new InvalidArgumentError(`Give ${choices.join(" or ").toLowerCase()}.`);
  };
}

export const parseBlock = integerBetween(0, REACHABLE_SECTORS * 4 - 1);
export const parseSector = integerBetween(0, REACHABLE_SECTORS - 1);
export const parseData = hexBytes(BLOCK_BYTES);
export const parseKey = hexBytes(KEY_BYTES);
export const parseKeyType = oneOf<KeyType>("A", "B");
