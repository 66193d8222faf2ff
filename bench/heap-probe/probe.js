/* global native */

/** The firmware, with an event twice a second that gives the most heap that was live meanwhile. */

import Timer from "timer";
import { startFirmware } from "wicket/firmware";
import { openHost } from "wicket/platform/target/host";

const SLOT_BYTES = 16;
const SAMPLE_MS = 10;
const SAMPLES_PER_EVENT = 50;

export function collect() {
  return native("xs_probe_collect").call(this);
}

export function liveChunkBytes() {
  return native("xs_probe_chunk_bytes").call(this);
}

export default function main() {
  const host = openHost();
  startFirmware(host.board, host.onEvent, host.onStarted);
  let [peak, samples] = [{ slots: 0, chunkBytes: 0, bytes: 0 }, 0];
  Timer.repeat(() => {
    const slots = collect();
    const chunkBytes = liveChunkBytes();
    const bytes = slots * SLOT_BYTES + chunkBytes;
    if (bytes > peak.bytes) peak = { slots, chunkBytes, bytes };
    if (++samples < SAMPLES_PER_EVENT) return;
    host.onEvent({ event: "heap", ...peak });
    peak.bytes = samples = 0;
  }, SAMPLE_MS);
}
