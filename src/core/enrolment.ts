/** Puts the card that is on the reader on the list, issuing it first if this unit trusts more than a UID. */

import { firstCounter } from "../credential/counter.js";
import { issuePass, issuePurse } from "../credential/issue.js";
import { disturbedKeyError } from "../credential/open.js";
import { readPass } from "../credential/pass.js";
import { type CardDetails, NEW_CARD } from "../model/cards.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import { type CounterKind, rememberPass, rememberedCounter } from "./card-counters.js";
import type { Settings } from "./settings.js";
import type { Unit } from "./unit.js";

/** What a card must carry under these settings, if anything. */
export function credentialFor({ mode, trust }: Readonly<Settings>): CounterKind | undefined {
  return mode === "till" ? "purse" : trust === "secure" ? "door" : undefined;
}

/** Records the outcome, and gives whether the card now carries what it must. */
export function* issueCard(unit: Unit, card: CardSession, by: string): Job<boolean> {
  const kind = credentialFor(unit.settings);
  if (!kind) return true;
  const { uid } = card;
  const keys = unit.keysFor(kind)?.forCard(uid);
  const min = firstCounter(unit.clock.unixSeconds, rememberedCounter(unit.storage, kind, uid));
  const { linkFaults } = unit.driver;
  const result = keys ? yield* (kind === "door" ? issuePass : issuePurse)(card, keys, min) : "no-key";
  if (result === "foreign" && unit.driver.linkFaults !== linkFaults) throw disturbedKeyError();
  const issued = result === "issued" || result === "already-issued";
  // From this moment, and not only from the card's next tap, its copies are stale here.
  const pass = keys && issued && kind === "door" ? yield* readPass(card, keys, 0) : undefined;
  if (pass) yield* rememberPass(unit, uid, pass.counter);
  unit.recorder.note({
    type: "admin",
    action: issued ? "card-issued" : "issue-failed",
    by,
    uid,
    detail: result,
  });
  return issued;
}

/**
 * Whoever happens to tap meanwhile is served as usual: a revoked card is never taken, and a listed one only
 * to be issued. When a new member is being added, that is only a card which has yet to be issued.
 */
export function* takesCard(unit: Unit, card: CardSession, details: Partial<CardDetails>): Job<boolean> {
  const listed = unit.storage.cards.find(card.uid);
  if (!listed?.enabled) return !listed;
  if (Object.keys(details).length === 0) return true;
  const kind = credentialFor(unit.settings);
  const keys = kind && unit.keysFor(kind)?.forCard(card.uid);
  return keys !== undefined && !(yield* card.open(keys.sector, "A", keys.keyA()));
}

/** A card that is listed already keeps its entry: `details` were meant for a new one. */
export function* enrolCard(unit: Unit, card: CardSession, details: Partial<CardDetails>, by: string): Job {
  const { uid } = card;
  // A UID that is about to be trusted for good is worth confirming.
  yield* card.select();
  if (!(yield* issueCard(unit, card, by))) return unit.signals.play("fault");
  const { cards } = unit.storage;
  const listed = cards.find(uid);
  cards.put(listed ? { ...listed, enabled: true, unbound: false } : { ...NEW_CARD, ...details, uid });
  // Only the master card gets here with a revoked card.
  cards.revocations?.remove(uid);
  unit.recorder.note({ type: "admin", action: "card-listed", by, uid, detail: listed && "entry kept" });
  unit.signals.play("added");
}
