/** Stands in for as much of the SDK's module as the firmware and the HTTP server use. start.js adds `schedule`. */

import { keep, outside, release } from "inside/outside";

/** It fires once for each `schedule`, which is all that the firmware's timers ask of it. */
function repeat(onDue, delayMs) {
  const id = keep(onDue);
  outside.createTimer(id);
  outside.scheduleTimer(id, delayMs);
  return id;
}

function clear(id) {
  if (id === undefined) return;
  outside.closeTimer(id);
  release(id);
}

function set(onDue, delayMs = 0) {
  const id = repeat(() => {
    clear(id);
    onDue();
  }, delayMs);
  return id;
}

export default { repeat, clear, set };
