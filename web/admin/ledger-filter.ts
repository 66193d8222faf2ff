/** Picks records by person, day and kind. */

import { cardMatcher } from "../../desk/lists/card-search.js";
import { PAYMENTS, PAYMENT_KINDS } from "../../src/model/payments.js";
import { sentence } from "../shared/actions.js";
import type { Card, UnitEvent } from "./types.js";

/** An empty text leaves that part out. `day` is YYYY-MM-DD. */
export interface LedgerFilter {
  person: string;
  day: string;
  kind: string;
}

type Test = (record: UnitEvent) => boolean;

const isRefusal: Test = ({ type, granted, outcome, reason }) =>
  (type === "access" && !granted) || outcome === "declined" || (type === "check" && reason !== "ok");

const DOOR_KINDS: Record<string, Test> = {
  "Let in": ({ type, granted }) => type === "access" && granted === true,
  "Opening and locking": ({ type, action }) => type === "door" || String(action).startsWith("lockdown"),
};

const TILL_KINDS: Record<string, Test> = {
  "All payments": ({ type }) => type === "payment" || type === "settlement",
  ...Object.fromEntries(
    PAYMENT_KINDS.map((wanted): [string, Test] => [
      `${sentence(PAYMENTS[wanted].noun)}s`,
      ({ type, kind }) => type !== "intent" && kind === wanted,
    ]),
  ),
  "Balance checks": ({ type }) => type === "check",
};

const SHARED_KINDS: Record<string, Test> = {
  Refused: isRefusal,
  Alarms: ({ type }) => type === "alarm",
  "Changes to cards and settings": ({ type }) => type === "admin",
  Restarts: ({ type }) => type === "boot",
};

const KINDS = { ...DOOR_KINDS, ...TILL_KINDS, ...SHARED_KINDS };

export function kindNames(isTill: boolean): string[] {
  return Object.keys({ ...(isTill ? TILL_KINDS : DOOR_KINDS), ...SHARED_KINDS });
}

/** A card that is not listed, or no longer, is still found by its number. */
function personTest(person: string, cards: Card[]): Test {
  const matches = cardMatcher(person);
  const named = new Set(cards.filter(matches).map(({ uid }) => uid));
  const isTheirs = (uid: unknown): boolean => typeof uid === "string" && (named.has(uid) || matches({ uid }));
  return ({ uid, lostUid }) => isTheirs(uid) || isTheirs(lostUid);
}

/** The day is the browser's, as are the times that the page shows. */
function dayTest(day: string): Test {
  const start = new Date(`${day}T00:00`).getTime();
  const end = new Date(start).setHours(24);
  return ({ time }) => time !== null && Date.parse(time) >= start && Date.parse(time) < end;
}

export function filtered(
  records: UnitEvent[],
  { person, day, kind }: LedgerFilter,
  cards: Card[],
): UnitEvent[] {
  const tests = [kind && KINDS[kind], day && dayTest(day), person && personTest(person, cards)];
  return records.filter((record) => tests.every((test) => !test || test(record)));
}
