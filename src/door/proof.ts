/** Whether a card is the one that was issued, and not a blank with its UID or a stale copy. */

import { rememberPass, rememberedCounter } from "../core/card-counters.js";
import type { Unit } from "../core/unit.js";
import type { CardKeys } from "../credential/keys.js";
import { openForTap } from "../credential/open.js";
import { type Pass, nextCounter, readPass, writePass } from "../credential/pass.js";
import { lazy } from "../lazy.js";
import { ReaderError } from "../reader/errors.js";
import { type Job, attempt } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import type { LedgerRecord, Reason } from "../model/records.js";

const ADVANCE_TRIES = 3;

export interface Proof {
  reason: Reason;
  /** Moves the card's counter on. It never fails a tap, so it can wait until the relay has moved. */
  advance?: () => Job;
}

/** For a door that trusts only issued cards. `granted` is prepared while the pass is read. */
export function* prove(
  unit: Unit,
  card: CardSession,
  keys: CardKeys | undefined,
  granted: LedgerRecord,
): Job<Proof> {
  if (!keys) return { reason: "not-set-up" };
  const lookUp = lazy(() => rememberedCounter(unit.storage, "door", card.uid));
  if (!(yield* openForTap(unit.driver, card, keys, lookUp))) return { reason: "not-genuine" };
  const remembered = lookUp();
  card.meanwhile(() => {
    keys.mac();
    unit.recorder.prepare(granted);
  });
  const pass = yield* readPass(card, keys, remembered);
  if (!pass) return { reason: "not-genuine" };
  if (pass.counter < remembered) return { reason: "clone" };

  return {
    reason: "ok",
    *advance() {
      const next = yield* attempt(moveOn(unit, card, keys, pass));
      // Remember only a counter that the card confirmed, so that a card lifted early never looks like a stale
      // copy.
      const held = next instanceof ReaderError ? pass.counter : next;
      if (held > remembered) yield* rememberPass(unit, card.uid, held);
    },
  };
}

/** Gives the counter that the card then holds. A card that is still there gets another try. */
function* moveOn({ driver }: Unit, card: CardSession, keys: CardKeys, pass: Pass): Job<number> {
  for (let tries = 1; ; tries++) {
    try {
      const next = yield* nextCounter(card, keys, pass);
      yield* writePass(card, keys, pass, next);
      return next;
    } catch (error) {
      if (!(error instanceof ReaderError) || tries === ADVANCE_TRIES) throw error;
      // Either block may be torn by now, and the other must then be left alone.
      const opened = yield* openForTap(driver, card, keys);
      const found = opened ? yield* readPass(card, keys, pass.counter) : undefined;
      if (!found || found.counter < pass.counter) throw error;
      pass = found;
    }
  }
}
