import { MeteredXs } from "./metered/index.js";
import { PESSIMISTIC } from "./metered/machine.js";
import { play } from "./play.js";

function count(events, kind) {
  return events.filter((event) => JSON.parse(event).event === kind).length;
}

/**
 * Plays a scenario with the firmware's work charged, and throws if the reader saw a limit missed.
 * @param {import("./play.js").Job} job
 */
export function playCharged(job, rate = PESSIMISTIC) {
  const { startFirmware } = new MeteredXs({ rate });
  // Bytes that noise or a pulled cable has swallowed look to the reader just like late ones.
  const text = job.text.replace(/^(noise|reader unplug)\b.*/gm, "");
  const events = play({ ...job, text, options: { ...job.options, startFirmware } });
  const [missed, exchanges] = [count(events, "violation"), count(events, "exchange")];
  if (missed > 0 || exchanges === 0)
    throw new Error(`${missed} limits were missed in ${exchanges} exchanges`);
  return `no limit missed in ${exchanges} exchanges`;
}
