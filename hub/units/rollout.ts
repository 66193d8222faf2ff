/** Takes new firmware to the units one at a time. It waits for a person after the first, and stops at a failure. */

import { z } from "zod";
import { UnitClient } from "../../desk/client/unit-client.js";
import { type FirmwareImage, signImage } from "../../desk/update/firmware-image.js";
import { type UpdateResult, awaitResult, checkUnit, sendImage } from "../../desk/update/unit-update.js";
import { isIpAddress } from "../../src/board/mqtt.js";
import { messageOf } from "../../src/check.js";
import { Refusal } from "../http/refusal.js";
import type { Hub, Service } from "../hub.js";
import { type Unit, type Units, unitsService } from "./units.js";

const MAX_WAIT_FOR_USE_MS = 600_000;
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
});

type Step = z.infer<typeof STEP>;
type Progress = z.infer<typeof ROLLOUT>;

/** Sends the image over HTTP, and asks everything else through the broker, which outlasts a restart and a new address. */
class UpdateClient extends UnitClient {
  readonly #ask: () => Promise<unknown>;

  constructor(address: string, token: string, ask: () => Promise<unknown>) {
    super(address);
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
    if (this.progress?.state === "running" || this.progress?.state === "paused")
      this.progress.state = "stopped";
    this.#image = undefined;
  }

  close(): void {
    this.stop();
    this.#closed.abort();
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
        Object.assign(step, { state: "failed", reason: messageOf(error) });
        this.stop();
        this.#hub.log(`The update to ${progress.version} has stopped at ${step.name}: ${step.reason}`);
      }
    }
    this.#isWorking = false;
    if (progress.state === "running")
      progress.state = progress.steps.some(({ state }) => state === "queued") ? "paused" : "finished";
  }

  async #update(step: Step, image: FirmwareImage): Promise<void> {
    const unit = this.#units.get(step.id);
    const reason = this.#obstacle(unit, image);
    if (reason) return void Object.assign(step, { state: "skipped", reason });
    step.state = "sending";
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
    return new UpdateClient(url, token, () => this.#units.request(unit.id, "getFirmware"));
  }
}

export const rolloutService: Service<Rollout> = {
  start: (hub) => new Rollout(hub),
  stop: (it) => it.close(),
};
