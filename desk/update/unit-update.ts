/** Takes one unit through an update: the checks, the upload, and the wait for what comes of it. */

import { setTimeout as sleep } from "node:timers/promises";
import type { Build } from "../../src/board/build-label.js";
import { HEADER_BYTES, type UpdateHeader, checkFit, checkSite } from "../../src/update/header.js";
import { UpdateRefusal, noKey, oneSlot } from "../../src/update/refusal.js";
import type { UpdateOutcome, UpdateState } from "../../src/update/updater.js";
import { UnitRefusal, type UnitClient } from "../client/unit-client.js";

const POLL_MS = 1000;
/** A unit that restarts leaves a request unanswered. */
const POLL_TIMEOUT_MS = 10_000;
/** Long enough for a boot, a failed trial, a second boot, and joining Wi-Fi after each. */
const MAX_SILENCE_MS = 180_000;

/** The reply of GET /api/firmware. */
export interface UnitFirmware extends Build {
  overNetwork: boolean;
  key: string | null;
  state: UpdateState;
  receivedBytes: number;
  outcome: UpdateOutcome | null;
}

/** `waiting`: the unit has the image, and is still in use. `silent`: it has not come back. */
export type UpdateResult = "updated" | "rolled-back" | "waiting" | "silent";

function wiringChanges(unit: Build, image: Build): string {
  const lacking = (one: Build, other: Build): string =>
    one.wiring
      .split(" ")
      .filter((word) => word && !other.wiring.split(" ").includes(word))
      .join(" ") || "nothing";
  return `only the unit has: ${lacking(unit, image)}; only the image has: ${lacking(image, unit)}`;
}

/** Makes the unit's own checks first, so that no upload is wasted. Returns the version that the unit runs. */
export async function checkUnit(unit: UnitClient, header: UpdateHeader, image: Build): Promise<string> {
  try {
    const firmware = await unit.request<UnitFirmware>("GET", "firmware");
    if (!firmware.overNetwork) throw oneSlot(firmware.layout);
    if (!firmware.key) throw noKey();
    checkSite(header, firmware.key);
    try {
      checkFit(header, firmware);
    } catch (error) {
      if (error instanceof UpdateRefusal && error.code === "other-wiring")
        error.message += ` (${wiringChanges(firmware, image)})`;
      throw error;
    }
    if (firmware.state !== "idle") throw new UpdateRefusal("updating", "another update is under way");
    return firmware.version;
  } catch (error) {
    if (error instanceof UpdateRefusal) throw new UnitRefusal(`${unit.name}: ${error.message}`, error.code);
    if (!(error instanceof UnitRefusal && error.code === "not-found")) throw error;
    throw new UnitRefusal(
      `${unit.name}: its firmware is older than 0.2.0, and is updated over USB, which keeps its data`,
      "one-slot",
    );
  }
}

function poll(unit: UnitClient): Promise<UnitFirmware | undefined> {
  return unit.request<UnitFirmware>("GET", "firmware", undefined, POLL_TIMEOUT_MS).catch(() => undefined);
}

/** The progress is the unit's own count, since the computer's buffers take much of an image at once. */
export async function sendImage(
  unit: UnitClient,
  upload: Buffer,
  onProgress: (share: number) => void,
): Promise<void> {
  const ended = new AbortController();
  async function watch(): Promise<void> {
    while (await sleep(POLL_MS, true, { signal: ended.signal }).catch(() => false)) {
      const firmware = await poll(unit);
      if (firmware?.state === "receiving" && !ended.signal.aborted)
        onProgress(firmware.receivedBytes / (upload.length - HEADER_BYTES));
    }
  }
  onProgress(0);
  const watching = watch();
  try {
    await unit.request("PUT", "firmware", upload);
  } finally {
    ended.abort();
    await watching;
  }
}

/** `maxWaitMs` bounds only the wait for a unit that is in use. */
export async function awaitResult(
  unit: UnitClient,
  version: string,
  maxWaitMs: number,
  onState: (state: UpdateState) => void,
  signal?: AbortSignal,
): Promise<UpdateResult> {
  const startedAt = performance.now();
  let [settledBy, lastState] = [startedAt + MAX_SILENCE_MS, ""];
  while (performance.now() < settledBy) {
    const firmware = await poll(unit);
    if (firmware?.state === "idle")
      return (firmware.outcome?.installed ?? firmware.version === version) ? "updated" : "rolled-back";
    if (firmware && firmware.state !== lastState) onState((lastState = firmware.state));
    if (firmware?.state === "restarting") {
      if (performance.now() - startedAt >= maxWaitMs) return "waiting";
      settledBy = performance.now() + MAX_SILENCE_MS;
    }
    await sleep(POLL_MS, undefined, { signal });
  }
  return "silent";
}
