/** A card list as the messages that units fetch. */

import { LIST_FORMAT, type ListHead, MAX_PART_BYTES } from "../../src/net/mqtt/list-receiver.js";
import type { Signer } from "../../src/net/mqtt/signer.js";
import type { ListedCard } from "../lists/index.js";

export interface SignedList {
  head: string;
  parts: string[];
}

/** `cards` ascend by UID. */
export function signList(signer: Signer, version: number, cards: readonly ListedCard[]): SignedList {
  const groups: ListedCard[][] = [];
  const partOf = (part: number, group: ListedCard[]): object => ({ version, part, cards: group });
  for (const card of cards) {
    const last = groups.at(-1);
    const grown = last && JSON.stringify(partOf(groups.length, [...last, card]));
    if (grown && Buffer.byteLength(grown) <= MAX_PART_BYTES) last.push(card);
    else groups.push([card]);
  }
  const head: ListHead = { format: LIST_FORMAT, version, count: cards.length, parts: groups.length };
  return { head: signer.sign(head), parts: groups.map((group, part) => signer.sign(partOf(part, group))) };
}
