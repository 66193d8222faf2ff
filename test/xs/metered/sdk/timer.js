/** Stands in for as much of the SDK's module as the firmware and the HTTP server use. */

import { keep, outside, release } from "inside/outside";

/** By the numbers that Node knows them by. */
const timers = [];

function fire(number) {
  const timer = timers[number];
  if (timer.once) clear(timer);
  timer.onDue(timer);
}

/** It fires once for each `schedule`, which is all that the firmware's timers ask of it. */
function repeat(onDue, delayMs) {
  const timer = { number: keep(fire), onDue };
  timers[timer.number] = timer;
  outside.createTimer(timer.number);
  schedule(timer, delayMs);
  return timer;
}

function set(onDue, delayMs = 0) {
  return Object.assign(repeat(onDue, delayMs), { once: true });
}

function schedule(timer, delayMs) {
  outside.scheduleTimer(timer.number, delayMs);
}

function clear(timer) {
  if (!timer || timers[timer.number] !== timer) return;
  timers[timer.number] = undefined;
  outside.closeTimer(timer.number);
  release(timer.number);
}

export default { repeat, set, schedule, clear };
