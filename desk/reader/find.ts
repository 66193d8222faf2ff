/** Waits for exactly one card, and learns what it is. */

import { uidFromBytes } from "../../src/mifare/index.js";
import * as commands from "../../src/reader/commands.js";
import { ReaderError } from "../../src/reader/errors.js";
import { type Job, attempt, send } from "../../src/reader/job.js";
import { CardSession } from "../../src/reader/session.js";
import { type Line, withRetries } from "./line.js";

export const DEFAULT_WAIT_MS = 1500;
const POLL_PAUSE_MS = 50;
const CASCADE_TAG = 0x88;
const SAK_UID_INCOMPLETE = 0x04;

export interface Sighting {
  session: CardSession;
  atqa: number;
  sak: number;
}

export function hasLongUid({ session, sak }: Sighting): boolean {
  return session.uid >>> 24 === CASCADE_TAG || (sak & SAK_UID_INCOMPLETE) !== 0;
}

/** Leaves the card selected. */
export function* watchField(line: Line, waitMs: number): Job<Sighting | "no-card" | "collision"> {
  const startMs = line.nowMs();
  for (;;) {
    const seen = yield* withRetries(look);
    if (typeof seen !== "string" || line.nowMs() - startMs >= waitMs) return seen;
    yield POLL_PAUSE_MS;
  }
}

export function* waitForCard(line: Line, waitMs = DEFAULT_WAIT_MS): Job<Sighting> {
  const seen = yield* watchField(line, waitMs);
  if (seen === "no-card")
    throw new Error("there is no card on the reader; lay one on it, or allow more time with --wait SECONDS");
  if (seen === "collision") throw new Error("there are several cards on the reader; leave only one");
  if (hasLongUid(seen)) {
    throw new Error(
      "this card has a 7-byte UID, which the reader cannot finish reading; use a card with a 4-byte UID",
    );
  }
  return seen;
}

function* look(): Job<Sighting | "no-card" | "collision"> {
  yield* send(commands.config());
  const seen = yield* attempt(identify());
  if (!(seen instanceof ReaderError)) return seen;
  if (seen.code === "no-card" || seen.code === "collision") return seen.code;
  throw seen;
}

function* identify(): Job<Sighting> {
  const request = commands.request("all");
  const first = yield* attempt(send(request));
  if (first instanceof ReaderError && first.code !== "no-card") throw first;
  // A card that was awake ignores the first Request.
  const atqa = first instanceof ReaderError ? yield* send(request) : first;
  const session = new CardSession(uidFromBytes(yield* send(commands.anticoll2(false))));
  return { session, atqa, sak: yield* session.select() };
}
