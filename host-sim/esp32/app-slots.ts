/** The two slots of the `8mb` layout, with the SDK's `embedded:update` on ESP-IDF 6.0's `esp_ota_ops.c`. */

import { sha256 } from "@noble/hashes/sha2";
import { loadCurve } from "#curve";
import type { AppSlots, FlashPartition, SlotWriter } from "../../src/board/board.js";
import type { Build } from "../../src/board/build-label.js";
import { joinBytes } from "../../src/bytes.js";
import { APP_SLOTS } from "../../src/store/index.js";
import { IMAGE_MAGIC, buildOf, wholeImageIn } from "./app-image.js";
import { chooseSlot } from "./bootloader.js";
import { SECTOR_BYTES } from "./flash.js";
import {
  OtaState,
  SLOT_COUNT,
  activeEntry,
  isWritten,
  readEntries,
  seqCrc,
  slotOf,
  writeEntry,
} from "./ota-entries.js";

/** Assumed: a real image of 2 MB, read and hashed at 5 MB/s. A stand-in is charged the same. */
const VALIDATE_US = 400_000;
/** As a TLS handshake's two multiplications on the curve took in an emulator. */
const VERIFY_US = 470_000;
/** Assumed: SHA-256 in software. */
const HASH_BYTE_US = 0.5;
const UNCOMPRESSED_POINT = 4;

export const APP_PARTITION_SIZES = {
  otadata: 2 * SECTOR_BYTES,
  ota_0: APP_SLOTS["8mb"].size,
  ota_1: APP_SLOTS["8mb"].size,
};
export type AppPartitionName = keyof typeof APP_PARTITION_SIZES;
export type AppFlash = Record<AppPartitionName, Uint8Array>;

const SLOT_NAMES = ["ota_0", "ota_1"] as const;

/** As flashing over USB leaves it. */
export function flashedWith(image: Uint8Array): AppFlash {
  const blank = (name: AppPartitionName): Uint8Array => new Uint8Array(APP_PARTITION_SIZES[name]).fill(0xff);
  const flash = { otadata: blank("otadata"), ota_0: blank("ota_0"), ota_1: blank("ota_1") };
  flash.ota_0.set(image);
  return flash;
}

export interface SlotChip {
  memory: AppFlash;
  open(name: AppPartitionName): FlashPartition;
  /** Throws if the power goes meanwhile. */
  stall(durationUs: number): void;
  restart(): void;
}

function validate({ memory, stall }: SlotChip, slot: number): Uint8Array | undefined {
  stall(VALIDATE_US);
  return wholeImageIn(memory[SLOT_NAMES[slot]]);
}

/** Runs the bootloader, and gives what the image that it starts knows of itself and of the slots. */
export function bootFromSlots(chip: SlotChip): { build: Build; slots: AppSlots } {
  let image: Uint8Array | undefined;
  const running = chooseSlot(chip.open("otadata"), (slot) => (image = validate(chip, slot)) !== undefined);
  const build = image && buildOf(image);
  if (!build) throw new Error("the image that was booted is not Wicket");
  const slots: AppSlots = {
    otadata: chip.open("otadata"),
    running: chip.open(SLOT_NAMES[running]),
    spare: chip.open(SLOT_NAMES[(running + 1) % SLOT_COUNT]),
    openSpare: () => new SpareSlot(chip, running),
    sha256() {
      const hash = sha256.create();
      return {
        write(bytes) {
          chip.stall(Math.ceil(bytes.length * HASH_BYTE_US));
          hash.update(bytes);
        },
        close: () => new Uint8Array(hash.digest()).buffer,
      };
    },
    verify(publicKey, digest, signature) {
      chip.stall(VERIFY_US);
      try {
        return loadCurve().p256.verify(signature, digest, joinBytes([UNCOMPRESSED_POINT], publicKey), {
          format: "compact",
        });
      } catch {
        // Its r or s is out of range.
        return false;
      }
    },
    restart: chip.restart,
  };
  return { build, slots };
}

class SpareSlot implements SlotWriter {
  readonly #chip: SlotChip;
  readonly #slot: number;
  readonly #partition: FlashPartition;
  readonly #otadata: FlashPartition;
  #written = 0;
  #ended = false;

  constructor(chip: SlotChip, running: number) {
    this.#chip = chip;
    this.#slot = (running + 1) % SLOT_COUNT;
    this.#partition = chip.open(SLOT_NAMES[this.#slot]);
    this.#otadata = chip.open("otadata");
    const entries = readEntries(this.#otadata);
    if (entries.find((it) => isWritten(it) && slotOf(it) === running)?.state === OtaState.pendingVerify)
      throw new Error("begin failed");
    const active = activeEntry(entries);
    const inactive = active && entries[1 - active.sector];
    if (inactive && isWritten(inactive) && slotOf(inactive) !== running)
      this.#otadata.eraseBlock(inactive.sector);
  }

  write(bytes: Uint8Array): void {
    if (this.#ended) throw new Error("already complete");
    if (bytes.length === 0) return;
    const [first, end] = [this.#written, this.#written + bytes.length].map((at) =>
      Math.ceil(at / SECTOR_BYTES),
    );
    if (end > first) this.#partition.eraseBlock(first, end);
    if (this.#written === 0 && bytes[0] !== IMAGE_MAGIC) throw new Error("write failed");
    this.#partition.write(bytes, this.#written);
    this.#written += bytes.length;
  }

  complete(): void {
    if (this.#ended) throw new Error("already complete");
    this.#ended = true;
    // Both `esp_ota_end` and `esp_ota_set_boot_partition` check the image.
    if (this.#written === 0 || !validate(this.#chip, this.#slot)) throw new Error("end failed");
    validate(this.#chip, this.#slot);
    const active = activeEntry(readEntries(this.#otadata));
    let [sector, seq] = [0, this.#slot + 1];
    if (active)
      [sector, seq] =
        slotOf(active) === this.#slot ? [active.sector, active.seq] : [1 - active.sector, active.seq + 1];
    writeEntry(this.#otadata, { sector, seq, state: OtaState.new, crc: seqCrc(seq) });
  }

  close(): void {
    this.#ended = true;
  }
}
