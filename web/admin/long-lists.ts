/** The unit's long lists, whole. */

import { type UnitReader, downloadCards, ledgerPage } from "../../desk/client/downloads.js";
import { getBytes, getWhole } from "./api.js";
import type { Card, UnitEvent } from "./types.js";

const UNIT: UnitReader = { request: (_, path) => getWhole(path), bytes: getBytes };

export async function allCards(): Promise<Card[]> {
  return (await downloadCards(UNIT)).cards;
}

/** Oldest first. */
export async function recordsFrom(seq: number): Promise<UnitEvent[]> {
  const pages: UnitEvent[][] = [];
  for (let from: number | undefined = seq; from !== undefined;) {
    const { records, next } = await ledgerPage(UNIT, from);
    pages.push(records as UnitEvent[]);
    from = next;
  }
  return pages.flat();
}
