/** The document that an image leaves in the `state` store for the next one, with what that one must find. */

import type { AppSlots, PartitionName } from "../board/board.js";
import { toHex } from "../bytes.js";
import type { Configuration } from "../core/configuration.js";
import { PARTITION_NAMES, type Storage, orElse } from "../core/storage.js";

const DOCUMENT = "update";
/** An image ends with its own SHA-256, so this much of its end tells it from any other. */
export const TAIL_BYTES = 8;

export interface ImageId {
  size: number;
  /** In hex. */
  tail: string;
}

/** What an image finds in each store. A new image that finds less than the old one did is rolled back. */
export interface Census {
  /** The ledger's next number, and 1 for any other store that holds something, 0 if not, or -1 if it does not mount. */
  levels: Record<PartitionName, number>;
  unreadable: string[];
}

export interface UpdateNote extends ImageId {
  from: string;
  to: string;
  by: string;
  /** The sequence number of the old image's entry in `otadata`. */
  fromSeq: number;
  census: Census;
  /** The store or document that the new image could not read. */
  lost?: string;
}

export function takeCensus(storage: Storage, configuration: Configuration): Census {
  const levelOf = (name: PartitionName): number =>
    name === "ledger" ? storage.ledger.nextSeq : Math.min(1, storage[name].count);
  const levels = PARTITION_NAMES.map((name) => [name, orElse(() => levelOf(name), -1)]);
  return {
    levels: Object.fromEntries(levels),
    unreadable: [...configuration.unreadable, ...storage.rejectedDocuments],
  };
}

/** Names the first store or document that the old image could read, and this one cannot. */
export function firstLoss(before: Census, now: Census): string | undefined {
  return (
    PARTITION_NAMES.find((name) => now.levels[name] < before.levels[name]) ??
    now.unreadable.find((name) => !before.unreadable.includes(name))
  );
}

export function readNote(storage: Storage): UpdateNote | undefined {
  return orElse(() => storage.state.read(DOCUMENT) as UpdateNote | undefined, undefined);
}

/** Undefined removes it. */
export function writeNote(storage: Storage, note: UpdateNote | undefined): void {
  if (note) storage.state.write(DOCUMENT, note);
  else storage.state.remove(DOCUMENT);
}

export function runsImage({ running }: AppSlots, { size, tail }: ImageId): boolean {
  try {
    return toHex(new Uint8Array(running.read(TAIL_BYTES, size - TAIL_BYTES))) === tail;
  } catch {
    return false;
  }
}
