/** Stands in for as much of the SDK's module as the firmware, the HTTP server and the MQTT client use. */

import { keep, outside, release } from "inside/outside";

/** By the numbers that Node knows them by. */
const timers = [];

function fire(number) {
  const timer = timers[number];
  if (timer.once) clear(timer);
  timer.onDue(timer);
}

function create(onDue, delayMs, repeatMs) {
  const timer = { number: keep(fire), onDue };
  timers[timer.number] = timer;
  outside.createTimer(timer.number);
  schedule(timer, delayMs, repeatMs);
  return timer;
}

function repeat(onDue, everyMs) {
  return create(onDue, everyMs, everyMs);
}

function set(onDue, delayMs = 0) {
  return Object.assign(create(onDue, delayMs), { once: true });
}

function schedule(timer, delayMs, repeatMs) {
  outside.scheduleTimer(timer.number, delayMs, repeatMs);
}

function clear(timer) {
  if (!timer || timers[timer.number] !== timer) return;
  timers[timer.number] = undefined;
  outside.closeTimer(timer.number);
  release(timer.number);
}

export default { repeat, set, schedule, clear };
