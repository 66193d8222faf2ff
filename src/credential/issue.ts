/**
 * Turns a factory sector into a site's and back. The data goes first and the trailer last, so a card that is
 * pulled away is in a state from which the same job, run again, finishes.
 */

import { BLOCK_BYTES, firstBlockOf, trailerOf } from "../mifare/geometry.js";
import { decodeTrailer, encodeTrailer, factoryKey, factoryTrailer } from "../mifare/trailer.js";
import { ReaderError, StatusError } from "../reader/errors.js";
import { type Job, attempt } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import type { CardKeys } from "./keys.js";
import { readPass, writePass } from "./pass.js";
import { purseBlock, readPurse, writePurse } from "./purse.js";

/** Either key reads and writes the data. Only key B writes the trailer. */
const SITE_CONDITIONS = Object.freeze([0, 0, 0, 3] as const);
const FACTORY_CONDITIONS = Object.freeze([0, 0, 0, 1] as const);

/**
 * - `foreign`: the sector has other keys or access bits than ours or the factory's; a torn trailer looks so too.
 * - `damaged`: the sector is ours, but neither state of its purse is whole.
 */
export type IssueResult = "issued" | "already-issued" | "foreign" | "damaged";

type SectorState = "factory" | "site" | "foreign";

/** Leaves the sector open with key A, unless it is foreign. */
function* examine(card: CardSession, keys: CardKeys): Job<SectorState> {
  const byFactoryKey = yield* card.open(keys.sector, "A", factoryKey());
  if (!byFactoryKey && !(yield* card.open(keys.sector, "A", keys.keyA()))) return "foreign";
  const trailer = yield* attempt(card.readDecoded(trailerOf(keys.sector), decodeTrailer));
  if (trailer instanceof ReaderError) {
    // A dead sector takes its key and then refuses every read.
    if (trailer instanceof StatusError && trailer.code === "not-authenticated") return "foreign";
    throw trailer;
  }
  const conditions = trailer?.conditions.join();
  if (conditions === FACTORY_CONDITIONS.join()) return "factory";
  return conditions === SITE_CONDITIONS.join() && !byFactoryKey ? "site" : "foreign";
}

function* lock(card: CardSession, keys: CardKeys): Job<IssueResult> {
  const [keyA, keyB] = [keys.keyA(), keys.keyB()];
  const trailer = encodeTrailer({ keyA, conditions: SITE_CONDITIONS, userByte: keys.version, keyB });
  yield* card.write(trailerOf(keys.sector), trailer);
  const opens = (yield* card.open(keys.sector, "B", keyB)) && (yield* card.open(keys.sector, "A", keyA));
  return opens ? "issued" : "foreign";
}

/** Issuing again moves the counter on, which makes every copy of the card stale. */
export function* issuePass(card: CardSession, keys: CardKeys, minCounter: number): Job<IssueResult> {
  const state = yield* examine(card, keys);
  if (state === "foreign") return state;
  const found = state === "site" ? yield* readPass(card, keys, 0) : undefined;
  yield* writePass(card, keys, found, Math.max(minCounter, (found?.counter ?? 0) + 1));
  return state === "site" ? "already-issued" : yield* lock(card, keys);
}

/** A purse that is there is left as it is. */
export function* issuePurse(card: CardSession, keys: CardKeys, minCounter: number): Job<IssueResult> {
  const state = yield* examine(card, keys);
  if (state === "foreign") return state;
  const purse = yield* readPurse(card, keys);
  if (state === "site") return purse ? "already-issued" : "damaged";
  if (!purse) {
    yield* writePurse(card, keys, { balance: 0, counter: minCounter, till: 0 });
    yield* writePurse(card, keys, { balance: 0, counter: minCounter + 1, till: 0 });
  }
  return yield* lock(card, keys);
}

/** Gives false if the sector is foreign. Whatever money is in it is lost: look first. */
export function* wipeSector(card: CardSession, keys: CardKeys): Job<boolean> {
  const state = yield* examine(card, keys);
  if (state === "foreign") return false;
  if (state === "site" && !(yield* card.open(keys.sector, "B", keys.keyB()))) return false;
  // The older state goes first, or a card pulled away would fall back to it.
  const older = ((yield* readPurse(card, keys))?.current.counter ?? 0) + 1;
  for (const block of [purseBlock(keys, older), purseBlock(keys, older + 1), firstBlockOf(keys.sector)]) {
    yield* card.store(block, new Uint8Array(BLOCK_BYTES));
  }
  yield* card.write(trailerOf(keys.sector), factoryTrailer());
  return yield* card.open(keys.sector, "A", factoryKey());
}
