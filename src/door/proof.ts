/** Whether a card is the one that was issued, and not a blank with its UID or a stale copy. */

import { rememberPass, rememberedCounter } from "../core/card-counters.js";
import type { Unit } from "../core/unit.js";
import { LAST_COUNTER } from "../credential/counter.js";
import { readPass, writePass } from "../credential/pass.js";
import { ReaderError } from "../reader/errors.js";
import { type Job, attempt } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import type { Reason } from "../store/records.js";

export interface Proof {
  reason: Reason;
  /** Moves the card's counter on. It never fails a tap, so it can wait until the relay has moved. */
  advance?: () => Job;
}

export function* prove(unit: Unit, card: CardSession): Job<Proof> {
  if (unit.settings.trust === "uid") return { reason: "ok" };
  const keys = unit.keysFor("door")?.forCard(card.uid);
  if (!keys) return { reason: "not-set-up" };
  if (!(yield* card.open(keys.sector, "A", keys.keyA()))) return { reason: "not-genuine" };
  const remembered = rememberedCounter(unit.storage, "door", card.uid);
  const pass = yield* readPass(card, keys, remembered);
  if (!pass) return { reason: "not-genuine" };
  if (pass.counter < remembered) return { reason: "clone" };

  return {
    reason: "ok",
    *advance() {
      const next = Math.min(pass.counter + 1, LAST_COUNTER);
      const error = yield* attempt(writePass(card, keys, pass, next, unit.driver.noisy));
      // Only what the card certainly holds is remembered, so no hasty tap can make it look stale.
      const held = error instanceof ReaderError ? pass.counter : next;
      if (held > remembered) rememberPass(unit.storage, card.uid, held);
    },
  };
}
