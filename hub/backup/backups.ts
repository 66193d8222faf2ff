/** The backups that the hub makes each day, and keeps in a folder. */

import { createWriteStream, existsSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { makePrivateFolder, syncFolder } from "../../desk/files/disk.js";
import { SITE_KEY_FILE } from "../../desk/site/key.js";
import { messageOf } from "../../src/check.js";
import { LOW_DISK_BYTES, freeBytes } from "../database/disk-space.js";
import { Refusal } from "../http/refusal.js";
import type { Hub, Service } from "../hub.js";
import { setting } from "../settings.js";
import { BACKUP_NAME, backupName, openBackup } from "./archive.js";

/** 0 turns the daily backup off. */
export const BACKUPS_KEPT = setting("backupsKept", 14);

const FIRST_CHECK_MS = 1000;
const CHECK_EVERY_MS = 10 * 60_000;
const DAY_SECONDS = 24 * 3600;
const UNFINISHED = "wicket-backup.unfinished";

export interface StoredBackup {
  name: string;
  madeAt: number;
  bytes: number;
}

export class Backups {
  readonly folder: string;
  /** Why the last try failed, if it did. */
  fault: string | undefined;
  readonly #hub: Hub;
  readonly #timer = setInterval(() => this.makeIfDue(), CHECK_EVERY_MS).unref();
  readonly #firstCheck: NodeJS.Timeout | undefined;
  readonly #stopping = new AbortController();
  #making: Promise<StoredBackup> | undefined;

  constructor(hub: Hub) {
    this.#hub = hub;
    this.folder = resolve(hub.options.backups ?? join(hub.folder, "backups"));
    // A laptop's hub may never run for ten minutes on end. A site that was made today can wait for them.
    const isNew = Date.now() - statSync(join(hub.folder, SITE_KEY_FILE)).mtimeMs < DAY_SECONDS * 1000;
    if (!isNew) this.#firstCheck = setTimeout(() => this.makeIfDue(), FIRST_CHECK_MS).unref();
  }

  /** Newest first. */
  list(): StoredBackup[] {
    const names = existsSync(this.folder) ? readdirSync(this.folder) : [];
    return names
      .sort()
      .reverse()
      .flatMap((name) => {
        const [, date, ...time] = BACKUP_NAME.exec(name) ?? [];
        const madeAt = Date.parse(`${date}T${time.join(":")}Z`) / 1000;
        return madeAt ? { name, madeAt, bytes: statSync(join(this.folder, name)).size } : [];
      });
  }

  async makeIfDue(): Promise<void> {
    try {
      const isRecent = ({ madeAt }: StoredBackup): boolean =>
        Math.abs(this.#hub.now() - madeAt) < DAY_SECONDS;
      if (this.#hub.settings.get(BACKUPS_KEPT) > 0 && !this.list().some(isRecent)) await this.make();
    } catch (error) {
      this.fault ??= messageOf(error);
      if (!this.#stopping.signal.aborted) this.#hub.log(`the daily backup failed: ${this.fault}`);
    }
  }

  /** A call while one is being made waits for that one. */
  make(): Promise<StoredBackup> {
    return (this.#making ??= this.#write().finally(() => (this.#making = undefined)));
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    clearTimeout(this.#firstCheck);
    this.#stopping.abort();
    await Promise.allSettled([this.#making]);
  }

  async #write(): Promise<StoredBackup> {
    const unfinished = join(this.folder, UNFINISHED);
    const madeAt = this.#hub.now();
    const name = backupName(madeAt);
    try {
      this.#prepareFolder();
      const file = createWriteStream(unfinished, { mode: 0o600, flush: true });
      await pipeline(openBackup(this.#hub), file, { signal: this.#stopping.signal });
      renameSync(unfinished, join(this.folder, name));
      syncFolder(this.folder);
    } catch (error) {
      this.fault = messageOf(error);
      if (existsSync(unfinished)) rmSync(unfinished);
      throw new Refusal(507, `The backup could not be saved: ${this.fault}`);
    }
    this.fault = undefined;
    this.#prune(name);
    return { name, madeAt, bytes: statSync(join(this.folder, name)).size };
  }

  #prepareFolder(): void {
    // A folder that was named is not made: it may be where a drive should be mounted.
    if (this.#hub.options.backups === undefined) makePrivateFolder(this.folder);
    else if (!existsSync(this.folder))
      throw new Error(`there is no folder ${this.folder}; is its drive plugged in?`);
    rmSync(join(this.folder, UNFINISHED), { force: true });
    // A backup must not be what fills the disk.
    const expected = this.list()[0]?.bytes ?? statSync(this.#hub.db.path).size / 2;
    if (freeBytes(this.folder) < expected + LOW_DISK_BYTES / 2)
      throw new Error(`the disk of ${this.folder} is too full; free some space`);
  }

  /** Keeps the last of each day, so that many on one day do not push the older ones out. */
  #prune(justMade: string): void {
    const kept = this.#hub.settings.get(BACKUPS_KEPT) || Infinity;
    const dayOf = (name: string): string | undefined => BACKUP_NAME.exec(name)?.[1];
    const days = new Set([dayOf(justMade)]);
    for (const { name } of this.list()) {
      if (name === justMade) continue;
      if (days.has(dayOf(name)) || days.size >= kept) rmSync(join(this.folder, name));
      else days.add(dayOf(name));
    }
  }
}

export const backupsService: Service<Backups> = {
  start: (hub) => new Backups(hub),
  stop: (backups) => backups.stop(),
};
