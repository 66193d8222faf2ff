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

  /** By door: whether a lockdown waits for it, or the end of one. */
  waiting(): Map<number, boolean> {
    const sql = "SELECT id, lockdown_due AS isOn FROM units WHERE lockdown_due NOT NULL AND kind = 'door'";
    return new Map(
      this.#hub.db.all<{ id: number; isOn: number }>(sql).map(({ id, isOn }) => [id, isOn === 1]),
    );
  }

  give(doors: Unit[], order: DoorOrder, seconds: number | undefined, by: string): Promise<Outcome[]> {
    const isLockdown = order === "lockdown" || order === "end-lockdown";
    const isKept = isLockdown && this.#remember(doors, order === "lockdown");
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

  /** A full disk must not keep a lockdown from the doors that can hear it. */
  #remember(doors: Unit[], on: boolean | null): boolean {
    const { db } = this.#hub;
    try {
      db.transaction(() =>
        doors.forEach(({ id }) => db.run("UPDATE units SET lockdown_due = ? WHERE id = ?", on, id)),
      );
      return true;
    } catch {
      return false;
    }
  }

  async #setLockdown(id: number, on: boolean, by: string): Promise<void> {
    const wasOnline = this.#units.isOnline(id);
    this.#retryAt.set(id, Infinity);
    try {
      await this.#units.request(id, "setLockdown", { on }, by);
      if (this.waiting().get(id) === on) this.#remember([this.#units.get(id)], null);
    } finally {
      this.#retryAt.set(id, wasOnline ? performance.now() + RETRY_AFTER_MS : 0);
    }
  }

  #sendWaiting(): void {
    for (const [id, on] of this.waiting()) {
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
