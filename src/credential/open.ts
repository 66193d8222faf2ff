import type { Driver } from "../reader/driver.js";
import { ReaderError } from "../reader/errors.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import type { CardKeys } from "./keys.js";

/**
 * Gives false if the card has another key. A reader that restarts fails just the same, so that throws. A caller
 * that reads a block straight after this may give work to do `meanwhile`.
 */
export function* openForTap(
  driver: Driver,
  card: CardSession,
  keys: CardKeys,
  meanwhile?: () => void,
): Job<boolean> {
  const { linkFaults } = driver;
  if (!card.selected) {
    card.prepareAnother(() => keys.keyA());
    yield* card.select();
  }
  if (meanwhile) card.prepareAnother(meanwhile);
  const opened = yield* card.open(keys.sector, "A", keys.keyA());
  if (opened || driver.linkFaults === linkFaults) return opened;
  throw disturbedKeyError();
}

/** Has the card offered again, where a key's failing proves nothing. */
export function disturbedKeyError(): ReaderError {
  return new ReaderError("AuthKey", "auth-failed", "the key failed while the reader was disturbed", false);
}
