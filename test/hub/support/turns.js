/**
 * ava starts all of a suite's tests at once. So many hubs and real-time units in one process would starve each
 * other past the protocol's time limits, so only a few tests run theirs at a time.
 */

const AT_ONCE = 3;

const waiting = [];
const turns = new WeakMap();
let free = AT_ONCE;

/** Resolves when it is this test's turn, which lasts until its teardown. A test may ask again. */
export function turnOf(t) {
  if (!turns.has(t)) {
    turns.set(t, free > 0 ? Promise.resolve(free--) : new Promise((resolve) => waiting.push(resolve)));
    t.teardown(() => (waiting.length > 0 ? waiting.shift()() : free++));
  }
  return turns.get(t);
}
