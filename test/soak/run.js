// Runs simulated sites under faults, one after the other. docs/internals/soak.md says what is injected and checked.
import { setTimeout as sleep } from "node:timers/promises";
import { parseArgs } from "node:util";
import { soakSite } from "./site.js";
import { Tally } from "./tally.js";

/** Reconciling needs all of a site's records at once, so this is what bounds the memory. */
const TAPS_PER_SITE = 5000;

function readOptions() {
  const { values } = parseArgs({
    options: {
      seed: { type: "string", default: "1" },
      taps: { type: "string", default: String(2 * TAPS_PER_SITE) },
      basic: { type: "boolean", default: false },
      trace: { type: "boolean", default: false },
    },
  });
  for (const name of ["seed", "taps"]) {
    if (!/^[1-9]\d{0,8}$/.test(values[name]))
      throw new RangeError(`--${name} takes a number from 1 to 999999999`);
  }
  return { ...values, seed: Number(values.seed), taps: Number(values.taps) };
}

async function soak({ seed, taps, basic, trace }) {
  const tally = new Tally();
  let failures = 0;
  let stopping = false;
  process.once("SIGINT", () => (stopping = true));
  for (let left = taps; left > 0 && !stopping; left -= TAPS_PER_SITE, seed++) {
    const site = { seed, taps: Math.min(left, TAPS_PER_SITE), basic, trace };
    try {
      soakSite(site, tally);
      console.error(`seed ${seed}: ok`);
    } catch (error) {
      failures++;
      console.error(
        `seed ${seed}: FAILED\n${error.history ?? ""}\n${error.checker ? error.message : error.stack}`,
      );
      console.error(
        `Replay: npm run soak -- --seed ${seed} --taps ${site.taps}${basic ? " --basic" : ""} --trace\n`,
      );
    }
    // Lets a Ctrl-C through, which ends the run with its counts.
    await sleep(1);
  }
  const megabytes = Math.round(process.resourceUsage().maxRSS / 1024);
  const processorSeconds = Math.round(process.cpuUsage().user / 1e6);
  console.log(
    `${tally}\n\n${failures} sites failed; ${Math.round(process.uptime())} s (${processorSeconds} s of processor), at most ${megabytes} MB`,
  );
  return failures;
}

let options;
try {
  options = readOptions();
} catch (error) {
  console.error(`${error.message}\nUsage: npm run soak -- [--seed N] [--taps N] [--basic] [--trace]`);
  process.exit(2);
}
process.exitCode = (await soak(options)) > 0 ? 1 : 0;
