import type { Driver } from "../reader/driver.js";
import { ReaderError } from "../reader/errors.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import type { CardKeys } from "./keys.js";

/** Gives false if the card has another key. A reader that restarts fails just the same, so that throws. */
export function* openForTap(driver: Driver, card: CardSession, keys: CardKeys): Job<boolean> {
  const { linkFaults } = driver;
  const opened = yield* card.open(keys.sector, "A", keys.keyA());
  if (opened || driver.linkFaults === linkFaults) return opened;
  throw new ReaderError("AuthKey", "auth-failed", "the key failed while the reader was disturbed", false);
}
