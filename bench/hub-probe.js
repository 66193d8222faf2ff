/** Loaded into the hub's process. It answers each message with what the process has used. */

import { existsSync, readFileSync } from "node:fs";
import { monitorEventLoopDelay } from "node:perf_hooks";

const STATUS = "/proc/self/status";
const delays = monitorEventLoopDelay();
delays.enable();

/** `maxRSS` counts the parent's memory too on Linux, whose VmHWM does not. */
function peakKb() {
  if (!existsSync(STATUS)) return process.resourceUsage().maxRSS;
  return parseInt(readFileSync(STATUS, "utf8").split("VmHWM:")[1]);
}

process.on("message", () => {
  const { user, system } = process.cpuUsage();
  process.send({
    cpuSeconds: (user + system) / 1e6,
    peakMb: (peakKb() * 1024) / 1e6,
    // Since the last message.
    stallMs: delays.max / 1e6,
  });
  delays.reset();
});
// A benchmark that has failed must not leave its hub running.
process.on("disconnect", () => process.kill(process.pid));
process.channel.unref();
