/** A ledger as it lies in flash: a partition or a whole chip read from a board, or a simulator's folder. */

import { existsSync } from "node:fs";
import { format, parse } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { PARTITION_NAMES, blankFlash, offlinePartition } from "../../offline/flash.js";
import { readRecords } from "../../src/core/events.js";
import { ledgerDigest } from "../../src/core/money-digest.js";
import type { StoredRecord } from "../../src/model/records.js";
import { type FlashSize, LAYOUTS, Ledger, hasCode } from "../../src/store/index.js";
import { LEDGER_LETTERS } from "../../src/store/ledger-ring.js";
import { SECTOR_BYTES } from "../../src/store/medium.js";
import { decodeRecord, encodeRecord } from "../../src/store/record-codec.js";
import { InputError } from "../errors.js";
import { writeOutputFile } from "../files/disk.js";
import { verifyFlashLine, writeFlashLine } from "../site/esptool.js";
import { FLASH_SIZES } from "../site/plan.js";
import { UnitFlash, changeUnitFolder } from "../site/unit-flash.js";
import { partitionPath, readFlashFolder } from "../site/unit-folder.js";
import { findPartition } from "./partition-table.js";
import { HAS_CHANGED, IS_NEWER, Receipt, notAcknowledged } from "./receipt.js";
import { type LedgerSource, acknowledgedLine } from "./source.js";

const BATCH_RECORDS = 512;
const CHIP_BYTES = [4 << 20, 8 << 20, 16 << 20];

function hasStamp(partition: Uint8Array): boolean {
  for (let at = 0; at < partition.length; at += SECTOR_BYTES) {
    if (String.fromCharCode(...partition.subarray(at, at + LEDGER_LETTERS.length)) === LEDGER_LETTERS)
      return true;
  }
  return false;
}

function mount(name: string, partition: Uint8Array): Ledger {
  try {
    return new Ledger(offlinePartition(partition));
  } catch (error) {
    if (!hasCode(error, "newer-format")) throw error;
    throw new InputError(`${name} was written by newer firmware; update Wicket`);
  }
}

/** Decoding passes over what a later release has added, and then the record does not encode to its own length. */
function decodesWhole(type: number, payload: Uint8Array): boolean {
  const record = decodeRecord(type, payload);
  try {
    return record.type !== "unknown" && encodeRecord(record).payload.length === payload.length;
  } catch {
    return false;
  }
}

function acknowledgeIn(unit: UnitFlash, name: string, seq: number, receipt: Receipt): void {
  const { ledger } = unit.storage;
  if (seq >= ledger.nextSeq || ledgerDigest(ledger, seq) !== receipt.digest(ledger.acknowledgedSeq))
    throw notAcknowledged(name, HAS_CHANGED);
  for (const { money, type, payload } of ledger.read({ from: ledger.acknowledgedSeq + 1 }))
    if (money && !decodesWhole(type, payload)) throw notAcknowledged(name, IS_NEWER);
  unit.acknowledge(seq, receipt.ledgerId);
}

function partitionSource(name: string, partition: Uint8Array, receipt: Receipt): LedgerSource {
  const ledger = mount(name, partition);
  return {
    name,
    async *batches(onProgress) {
      let batch: StoredRecord[] = [];
      for (const record of readRecords(ledger)) {
        receipt.add(record);
        if (batch.push(record) < BATCH_RECORDS) continue;
        yield batch;
        batch = [];
        onProgress((record.seq - ledger.firstSeq) / (ledger.nextSeq - ledger.firstSeq));
      }
      yield batch;
    },
    health: () => ({
      lastSeq: ledger.nextSeq - 1,
      damagedSectors: ledger.damage,
      moneyUsage: ledger.moneyUsage,
    }),
  };
}

export function simulatorSource(folder: string): LedgerSource {
  if (!existsSync(partitionPath(folder, "ledger")))
    throw new InputError(`the folder ${folder} has no ledger`, "choose-simulator-folder");
  const memory = readFlashFolder(folder);
  const receipt = new Receipt();
  return {
    ...partitionSource(folder, memory.ledger, receipt),
    cards: async () => new UnitFlash(memory).cards(),
    async acknowledge(seq) {
      changeUnitFolder(folder, ["ledger"], (unit) => acknowledgeIn(unit, folder, seq, receipt));
      return [acknowledgedLine(seq)];
    },
  };
}

/** The partition table decides, since a chip that has changed its layout may still hold the earlier ledger. */
function layoutsOfChip(path: string, chip: Uint8Array): readonly FlashSize[] {
  const place = findPartition(chip, "ledger");
  if (!place) return FLASH_SIZES;
  const layouts = FLASH_SIZES.filter((it) => isDeepStrictEqual(LAYOUTS[it].ledger, place));
  if (layouts.length === 0) {
    throw new InputError(
      `${path} has a ledger at 0x${place.offset.toString(16)} of ${place.size} bytes, as no layout of this Wicket does; update Wicket`,
    );
  }
  if (place.offset + place.size > chip.length)
    throw new InputError(
      `${path} ends before its ledger does; read all ${parseInt(layouts[0])} MB of the flash`,
    );
  return layouts;
}

/** Returns undefined if no board has a ledger or a flash of this size. */
export function boardSource(path: string, bytes: Uint8Array): LedgerSource | undefined {
  const wholeChip = CHIP_BYTES.includes(bytes.length);
  const ledgerIn = (size: FlashSize): Uint8Array => {
    const { offset, size: length } = LAYOUTS[size].ledger;
    return wholeChip ? bytes.subarray(offset, offset + length) : bytes;
  };
  const layouts = wholeChip ? layoutsOfChip(path, bytes) : FLASH_SIZES;
  const fitting = layouts.filter((it) => ledgerIn(it).length === LAYOUTS[it].ledger.size);
  if (fitting.length === 0) return undefined;
  // A large chip may have been given the small layout.
  const size = fitting.find((it) => hasStamp(ledgerIn(it)));
  if (!size) {
    throw new InputError(`${path} holds no ledger`, "read-ledger-again");
  }

  const unit = (): UnitFlash => {
    const memory = blankFlash(size);
    if (!wholeChip) memory.ledger.set(bytes);
    for (const name of wholeChip ? PARTITION_NAMES : []) {
      const { offset, size: length } = LAYOUTS[size][name];
      memory[name].set(bytes.subarray(offset, offset + length));
    }
    return new UnitFlash(memory);
  };
  const receipt = new Receipt();
  return {
    ...partitionSource(path, ledgerIn(size), receipt),
    cards: wholeChip ? async () => unit().cards() : undefined,
    async acknowledge(seq) {
      const { dir, name } = parse(path);
      const imagePath = format({ dir, name: `${name}-acknowledged`, ext: ".bin" });
      const flash = unit();
      acknowledgeIn(flash, path, seq, receipt);
      writeOutputFile(imagePath, flash.memory.ledger, { secret: true });
      return [
        `${imagePath} is this ledger with the records up to ${seq} acknowledged.`,
        "\nThe unit must have stayed in its bootloader since it was read: whatever it recorded later would be lost.",
        "This checks that, flashes the image and restarts the unit. If the check fails, read the ledger again.",
        `  ${verifyFlashLine(wholeChip ? 0 : LAYOUTS[size].ledger.offset, path)} && ${writeFlashLine(size, [["ledger", imagePath]])}`,
        "Then delete the image, so that it is never flashed again.",
      ];
    },
  };
}
