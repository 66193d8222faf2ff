/** A unit's flash at the desk, read and changed through the firmware's own stores. */

import { type FlashMemory, offlineFlash } from "../../offline/flash.js";
import { withMaintenance } from "../../offline/maintenance.js";
import { cardFromJson, cardToJson } from "../../src/operations/card-json.js";
import type { PartitionName } from "../../src/board/board.js";
import { Configuration } from "../../src/core/configuration.js";
import { Recorder } from "../../src/core/recorder.js";
import { Storage, orElse } from "../../src/core/storage.js";
import { formatUid } from "../../src/mifare/uid.js";
import type { AdminAction } from "../../src/model/records.js";
import { hasCode } from "../../src/store/index.js";
import { InputError } from "../errors.js";
import type { ListedCard } from "../lists/index.js";
import { readFlashFolder, whileLocked, writePartitions } from "./unit-folder.js";

export class UnitFlash {
  readonly memory: FlashMemory;
  readonly storage: Storage;
  readonly configuration: Configuration;

  constructor(memory: FlashMemory) {
    this.memory = memory;
    this.storage = new Storage(offlineFlash(memory));
    this.configuration = new Configuration(() => this.storage.settings);
  }

  cards(): ListedCard[] {
    return Array.from(this.storage.cards.list(), (card) => cardToJson(card, this.configuration.schedules));
  }

  /** Of the cards that were revoked at the unit itself, ascending. */
  revokedUids(): string[] {
    return orElse(() => Array.from(this.storage.counters.revocations.uids(), formatUid).sort(), []);
  }

  /** `cards` ascend by UID. */
  replaceCards(cards: readonly ListedCard[], onProgress?: (share: number) => void): void {
    const { storage, configuration } = this;
    try {
      const replacement = withMaintenance(storage, () => storage.cards.replace());
      cards.forEach((json, index) => {
        const card = cardFromJson({ ...json }, configuration.schedules);
        withMaintenance(storage, () => replacement.add(card));
        onProgress?.((index + 1) / cards.length);
      });
      withMaintenance(storage, () => replacement.commit());
    } catch (error) {
      if (!hasCode(error, "full")) throw error;
      throw new InputError(
        `${cards.length} cards do not fit: this board holds ${storage.cards.capacity} with names of 32 bytes on average; shorten the list or the names, or use a 16 MB board with the 16mb layout`,
      );
    }
  }

  /** Appends an admin record. Throws `full` if the ledger has no room, as on the unit. */
  record(action: AdminAction, detail: string, ledgerId?: string): void {
    const deskClock = { unixSeconds: Math.floor(Date.now() / 1000) };
    const recorder = new Recorder(this.storage, deskClock);
    withMaintenance(this.storage, () =>
      recorder.append({ type: "admin", action, by: "desk", detail, ledgerId }),
    );
  }

  acknowledge(seq: number, ledgerId?: string): void {
    withMaintenance(this.storage, () => this.storage.ledger.acknowledge(seq));
    this.record("export-acknowledged", `up to ${seq}`, ledgerId);
  }
}

/** Keeps the simulator out meanwhile. Each partition in `saved` is replaced whole, once all has gone well. */
export function changeUnitFolder(
  folder: string,
  saved: readonly PartitionName[],
  change: (unit: UnitFlash) => void,
): void {
  whileLocked(folder, () => {
    const flash = readFlashFolder(folder);
    change(new UnitFlash(flash));
    writePartitions(folder, flash, saved);
  });
}
