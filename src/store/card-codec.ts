/** A card's entry in the list, as bytes. */

import { checkBoolean, checkInteger } from "../check.js";
import { type Card, MAX_NAME_BYTES } from "../model/cards.js";
import type { Handled } from "../model/handled.js";
import { decodeUtf8, encodeUtf8 } from "../utf8.js";
import { getUint, setUint } from "./encoding.js";

const SCHEDULE_AT = 1;
const FROM_DAY_AT = 2;
const UNTIL_DAY_AT = 4;
export const NAME_AT = 6;

const ENABLED = 0x01;
const UNBOUND = 0x02;
const HAS_FROM_DAY = 0x04;
const HAS_UNTIL_DAY = 0x08;

type Encoded = Handled<Card, "uid" | "name" | "enabled" | "unbound" | "schedule" | "fromDay" | "untilDay">;

/** Only the name affects the size, so that any other change fits a full list. */
export function encodeCard({ name, enabled, unbound, schedule, fromDay, untilDay }: Encoded): Uint8Array {
  const text = typeof name === "string" && name.length <= MAX_NAME_BYTES ? encodeUtf8(name) : undefined;
  if (!text || text.length > MAX_NAME_BYTES) {
    throw new RangeError(`name must be text of at most ${MAX_NAME_BYTES} bytes in UTF-8`);
  }
  const value = new Uint8Array(NAME_AT + text.length);
  if (checkBoolean("enabled", enabled)) value[0] |= ENABLED;
  if (checkBoolean("unbound", unbound)) value[0] |= UNBOUND;
  value[SCHEDULE_AT] = checkInteger("schedule", schedule, 0, 255);
  if (fromDay !== undefined) {
    value[0] |= HAS_FROM_DAY;
    setUint(value, FROM_DAY_AT, 2, checkInteger("fromDay", fromDay, 0, 0xffff));
  }
  if (untilDay !== undefined) {
    value[0] |= HAS_UNTIL_DAY;
    setUint(value, UNTIL_DAY_AT, 2, checkInteger("untilDay", untilDay, 0, 0xffff));
  }
  value.set(text, NAME_AT);
  return value;
}

export function decodeCard(uid: number, value: Uint8Array): Card {
  const flags = value[0];
  return {
    uid,
    name: decodeUtf8(value.subarray(NAME_AT)),
    enabled: (flags & ENABLED) !== 0,
    unbound: (flags & UNBOUND) !== 0,
    schedule: value[SCHEDULE_AT],
    fromDay: flags & HAS_FROM_DAY ? getUint(value, FROM_DAY_AT, 2) : undefined,
    untilDay: flags & HAS_UNTIL_DAY ? getUint(value, UNTIL_DAY_AT, 2) : undefined,
  };
}
