/** Node's functions by name, and the numbers by which Node calls ours. */

export const outside = {};

export function keep(callback) {
  const { callbacks } = globalThis;
  const free = callbacks.indexOf(undefined);
  if (free < 0) return callbacks.push(callback) - 1;
  callbacks[free] = callback;
  return free;
}

export function release(id) {
  globalThis.callbacks[id] = undefined;
}

/** For work that only the simulator causes. */
export function unmetered(work) {
  outside.charge();
  const result = work();
  outside.waive();
  return result;
}
