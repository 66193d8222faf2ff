import { setTimeout as sleep } from "node:timers/promises";

/**
 * Waits for a condition, and gives its value. The limit only ends a test that has failed.
 * @param {string} what @param {() => unknown} look gives something true when the wait is over
 */
export async function eventually(what, look, limitMs = 120_000) {
  for (const start = performance.now(); performance.now() - start < limitMs; await sleep(15)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`waited in vain for ${what}`);
}
