/** Takes new firmware to the units one at a time. It waits for a person after the first, and stops at a failure. */

import { z } from "zod";
import { UnitClient } from "../../desk/client/unit-client.js";
import { type FirmwareImage, signImage } from "../../desk/update/firmware-image.js";
import { type UpdateResult, awaitResult, checkUnit, sendImage } from "../../desk/update/unit-update.js";
import { isIpAddress } from "../../src/board/mqtt.js";
import { messageOf } from "../../src/check.js";
import { Refusal } from "../http/refusal.js";
import type { Hub, Service } from "../hub.js";
import { setting } from "../settings.js";
import { type Unit, type Units, unitsService } from "./units.js";

const MAX_WAIT_FOR_USE_MS = 600_000;
/** For the upload. A stolen unit could answer it a byte at a time. */
const MAX_REQUEST_MS = 1_800_000;
const FAILURES: Record<Exclude<UpdateResult, "updated">, string> = {
  "rolled-back": "the new firmware failed there, and the old one has returned",
  waiting: "it is in use, and restarts into the new firmware by itself once it is not",
  silent: "it has not come back since its restart",
};

const STEP = z.object({
  id: z.number(),
  name: z.string(),
  state: z.enum(["queued", "sending", "restarting", "updated", "skipped", "failed"]),
  share: z.number().optional().describe("How much of the image has arrived, from 0 to 1"),
  reason: z.string().optional(),
});

export const ROLLOUT = z.object({
  version: z.string(),
  state: z.enum(["running", "paused", "finished", "stopped"]).describe("It pauses after the first unit"),
  steps: z.array(STEP),
  fault: z.string().optional().describe("Why it has stopped by itself, until an admin has stopped it too"),
});

type Step = z.infer<typeof STEP>;
type Progress = z.infer<typeof ROLLOUT>;

/** Stored before each step begins, so that a hub which starts knows what it had left undone. The image is not kept. */
const LAST = setting<Progress | undefined>("rollout", undefined);

const isOpen = ({ state }: Progress): boolean => state === "running" || state === "paused";
const isInHand = ({ state }: Step): boolean => state === "sending" || state === "restarting";

function interrupted(progress: Progress): Progress {
  const step = progress.steps.find(isInHand);
  if (!step && !isOpen(progress)) return progress;
  const reason =
    "the hub stopped before it saw how this ended; try a card there, and see which version it has";
  const check = step ? `Check that ${step.name} works. Then send` : "Send";
  return {
    ...progress,
    state: "stopped",
    steps: progress.steps.map((it) => (it === step ? { ...it, state: "failed", reason } : it)),
    fault: `The update to ${progress.version} stopped when the hub did. ${check} the file again under Firmware.`,
  };
}

/** Sends the image over HTTP, and asks everything else through the broker, which outlasts a restart and a new address. */
class UpdateClient extends UnitClient {
  readonly #ask: () => Promise<unknown>;

  constructor(address: string, token: string, signal: AbortSignal, ask: () => Promise<unknown>) {
    super(address, { signal, limitMs: MAX_REQUEST_MS });
    this.useToken(token);
    this.#ask = ask;
  }

  override request<T>(method: string, path: string, body?: object): Promise<T> {
    return method === "GET" ? (this.#ask() as Promise<T>) : super.request(method, path, body);
  }
}

export class Rollout {
  /** The one under way, or the last. */
  progress: Progress | undefined;
  readonly #hub: Hub;
  readonly #units: Units;
  readonly #closed = new AbortController();
  #image: FirmwareImage | undefined;
  #isWorking = false;

  constructor(hub: Hub) {
    this.#hub = hub;
    this.#units = hub.service(unitsService);
    const last = hub.settings.get(LAST);
    this.progress = last && interrupted(last);
  }

  start(image: FirmwareImage, first: Unit): Progress {
    if (this.#isWorking) throw new Refusal(409, "An update is under way. Wait for it to end.");
    const others = this.#units.all().filter(({ id, status }) => id !== first.id && status === "active");
    const steps = [first, ...others].map(({ id, name }): Step => ({ id, name, state: "queued" }));
    const obstacle = this.#obstacle(first, image);
    if (obstacle) throw new Refusal(409, `${first.name} cannot go first: ${obstacle}.`, "first");
    this.#image = image;
    const progress = (this.progress = { version: image.build.version, state: "running", steps } as Progress);
    void this.#run(progress, steps.slice(0, 1), image);
    return progress;
  }

  resume(): Progress {
    const { progress } = this;
    if (progress?.state !== "paused" || !this.#image)
      throw new Refusal(409, "No update is waiting to go on.");
    progress.state = "running";
    void this.#run(progress, progress.steps.slice(1), this.#image);
    return progress;
  }

  /** The unit that is being updated finishes. */
  stop(): void {
    this.#halt(undefined);
    this.#save();
  }

  close(): void {
    this.#closed.abort();
  }

  #halt(fault: string | undefined): void {
    this.#image = undefined;
    if (!this.progress) return;
    if (isOpen(this.progress)) this.progress.state = "stopped";
    this.progress.fault = fault;
  }

  #save(): void {
    this.#hub.settings.set(LAST, this.progress);
  }

  /** Why a unit is passed over, which says nothing against the image. */
  #obstacle(unit: Unit, { build }: FirmwareImage): string | undefined {
    const contact = this.#units.switchboard.contactOf(unit);
    const { version, layout } = contact?.link.state?.firmware ?? {};
    if (!contact?.online) return "it is offline";
    if (!contact.signs) return "the hub cannot update its firmware; do that over USB";
    if (layout !== build.layout) return `this image is for boards with the ${build.layout} layout`;
    return version === build.version ? "it has this version already" : undefined;
  }

  async #run(progress: Progress, steps: Step[], image: FirmwareImage): Promise<void> {
    this.#isWorking = true;
    for (const step of steps) {
      if (progress.state !== "running") break;
      try {
        await this.#update(step, image);
      } catch (error) {
        if (this.#closed.signal.aborted) return;
        Object.assign(step, { state: "failed", reason: messageOf(error) });
        const fault = `The update to ${progress.version} has stopped at ${step.name}: ${step.reason}.`;
        this.#halt(fault);
        this.#hub.log(fault);
      }
    }
    this.#isWorking = false;
    if (progress.state === "running")
      progress.state = progress.steps.some(({ state }) => state === "queued") ? "paused" : "finished";
    try {
      this.#save();
    } catch (error) {
      this.#hub.log(`Cannot store how the update has ended: ${messageOf(error)}`);
    }
  }

  async #update(step: Step, image: FirmwareImage): Promise<void> {
    this.#closed.signal.throwIfAborted();
    const unit = this.#units.get(step.id);
    const reason = this.#obstacle(unit, image);
    if (reason) return void Object.assign(step, { state: "skipped", reason });
    step.state = "sending";
    this.#save();
    const { header, upload } = signImage(image, this.#hub.site.siteKey);
    const client = await this.#clientOf(unit);
    await checkUnit(client, header, image.build);
    await sendImage(client, upload, (share) => (step.share = share));
    step.state = "restarting";
    const result = await awaitResult(
      client,
      header.version,
      MAX_WAIT_FOR_USE_MS,
      () => undefined,
      this.#closed.signal,
    );
    if (result !== "updated") throw new Error(FAILURES[result]);
    step.state = "updated";
  }

  async #clientOf(unit: Unit): Promise<UnitClient> {
    const { address, token } = await this.#units.withContact(unit, ({ link }) => link.openSession());
    const stored = this.#hub.db.value<string | null>("SELECT address FROM units WHERE id = ?", unit.id);
    const url = address && isIpAddress(address) ? `http://${address}` : stored;
    if (!url) throw new Error("its address is not known; connect its board again");
    return new UpdateClient(url, token, this.#closed.signal, () =>
      this.#units.request(unit.id, "getFirmware"),
    );
  }
}

export const rolloutService: Service<Rollout> = {
  start: (hub) => new Rollout(hub),
  stop: (it) => it.close(),
};
