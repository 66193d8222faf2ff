/** Unlocks, locks and locks down. Only a lockdown waits for a door that is away: a late unlock would be a danger. */

import { messageOf } from "../../src/check.js";
import { reviewService } from "../backup/review.js";
import type { Hub, Service } from "../hub.js";
import { type Unit, type Units, unitsService } from "./units.js";

export const DOOR_ORDERS = ["unlock", "lock", "lockdown", "end-lockdown"] as const;
export type DoorOrder = (typeof DOOR_ORDERS)[number];

const LOOK_EVERY_MS = 500;
const RETRY_AFTER_MS = 10_000;

export interface Outcome {
  id: number;
  name: string;
  /** `waiting`: the door gets the order when it can be reached. */
  result: "done" | "waiting" | "failed";
  reason?: string;
}

/** A full disk must not keep a lockdown from the doors that can hear it. */
function isStored(store: () => void): boolean {
  try {
    store();
    return true;
  } catch {
    return false;
  }
}

export class Doors {
  readonly #hub: Hub;
  readonly #units: Units;
  readonly #timer: NodeJS.Timeout;
  /** By door: when it may next be sent a lockdown that waits. */
  readonly #retryAt = new Map<number, number>();

  constructor(hub: Hub) {
    this.#hub = hub;
    this.#units = hub.service(unitsService);
    this.#timer = setInterval(() => this.#sendWaiting(), LOOK_EVERY_MS);
  }

  give(doors: Unit[], order: DoorOrder, seconds: number | undefined, by: string): Promise<Outcome[]> {
    const isLockdown = order === "lockdown" || order === "end-lockdown";
    const ids = doors.map(({ id }) => id);
    const isKept = isLockdown && isStored(() => this.#units.lockdowns.order(ids, order === "lockdown"));
    return Promise.all(
      doors.map(async ({ id, name }): Promise<Outcome> => {
        try {
          if (isLockdown) await this.#setLockdown(id, order === "lockdown", by);
          else await this.#units.request(id, order, order === "unlock" ? { seconds } : {}, by);
          return { id, name, result: "done" };
        } catch (error) {
          return { id, name, result: isKept ? "waiting" : "failed", reason: messageOf(error) };
        }
      }),
    );
  }

  close(): void {
    clearInterval(this.#timer);
  }

  async #setLockdown(id: number, on: boolean, by: string): Promise<void> {
    const wasOnline = this.#units.isOnline(id);
    this.#retryAt.set(id, Infinity);
    try {
      await this.#units.request(id, "setLockdown", { on }, by);
      isStored(() => this.#units.lockdowns.confirm(id, on));
    } finally {
      this.#retryAt.set(id, wasOnline ? performance.now() + RETRY_AFTER_MS : 0);
    }
  }

  #sendWaiting(): void {
    for (const [id, on] of this.#units.lockdowns.due()) {
      // A restored backup may know nothing of a lockdown that began after it.
      if (!on && this.#hub.service(reviewService).isPending) continue;
      if (this.#units.isOnline(id) && performance.now() >= (this.#retryAt.get(id) ?? 0))
        this.#setLockdown(id, on, "hub").catch(() => undefined);
    }
  }
}

export const doorsService: Service<Doors> = {
  start: (hub) => new Doors(hub),
  stop: (doors) => doors.close(),
};
