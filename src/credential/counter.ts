export const LAST_COUNTER = 0x7fffffff;

const EPOCH_SECONDS = Date.UTC(2026, 0, 1) / 1000;
/** Leaves room for more uses than a card's memory endures. */
const LAST_START = LAST_COUNTER - 1_000_000;

/**
 * Where a card's counter starts. Counting from the time of issue puts a card that was wiped and issued
 * anew ahead of whatever any door or till remembers of it, as no card is used once a second for long.
 */
export function firstCounter(unixSeconds: number | undefined, remembered = 0): number {
  const byTime = unixSeconds === undefined ? 0 : Math.min(unixSeconds - EPOCH_SECONDS, LAST_START);
  return Math.max(byTime, remembered + 1);
}
