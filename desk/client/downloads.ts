/** A unit's long lists: in the compact form where that serves, and else as JSON. A page can import this too. */

import type { CardJson } from "../../src/model/cards.js";
import { type LedgerPage, decodeCards, decodeLedger } from "./compact-form.js";

const JSON_RECORDS_PER_PAGE = 1000;

/** GET requests, by their path below /api/. */
export interface UnitReader {
  request<T>(method: "GET", path: string): Promise<T>;
  /** Undefined if the unit answers with anything else, as one of an earlier release does. */
  bytes?(path: string): Promise<Uint8Array | undefined>;
}

/** With damage, there are fewer cards than `count`. */
export async function downloadCards(unit: UnitReader): Promise<{ count: number; cards: CardJson[] }> {
  const reply = await unit.bytes?.("compact/cards");
  const cards = reply && decodeCards(reply);
  return cards ? { count: cards.length, cards } : unit.request("GET", "cards");
}

export async function ledgerPage(unit: UnitReader, from: number): Promise<LedgerPage> {
  const reply = await unit.bytes?.(`compact/ledger?from=${from}`);
  return (
    (reply && decodeLedger(reply, from)) ??
    unit.request("GET", `ledger?from=${from}&limit=${JSON_RECORDS_PER_PAGE}`)
  );
}
