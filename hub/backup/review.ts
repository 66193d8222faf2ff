/** After a restore the units know better than the hub who may come in, until an admin has brought it up to date. */

import type { Hub, Service } from "../hub.js";
import { setting } from "../settings.js";
import { DOUBTS } from "./doubts.js";

export const UNREVIEWED_BACKUP = setting<number | undefined>("unreviewedBackup", undefined);
/** Set by a restore, and cleared once the hub has started on it. */
export const JUST_RESTORED = setting<true | undefined>("justRestored", undefined);

export class Review {
  /** When the backup was made that awaits its review. */
  backupMadeAt: number | undefined;
  readonly #hub: Hub;
  readonly #listeners: (() => void)[] = [];

  constructor(hub: Hub) {
    this.#hub = hub;
    this.backupMadeAt = hub.settings.get(UNREVIEWED_BACKUP);
  }

  /** While it is, no unit may be sent anything that could let more people in. */
  get isPending(): boolean {
    return this.backupMadeAt !== undefined;
  }

  onDone(listener: () => void): void {
    this.#listeners.push(listener);
  }

  finish(): void {
    this.#hub.settings.set(UNREVIEWED_BACKUP, undefined);
    this.#hub.settings.set(DOUBTS, undefined);
    this.#hub.db.afterCommit(() => {
      this.backupMadeAt = undefined;
      for (const listener of this.#listeners) listener();
    });
  }
}

export const reviewService: Service<Review> = { start: (hub) => new Review(hub) };
