/** Command lines for esptool 5. Version 4 is `esptool.py`, with _ for the - in commands and reset modes. */

import { platform } from "node:process";
import type { PartitionName } from "../../src/board/board.js";
import { type FlashSize, LAYOUTS } from "../../src/store/index.js";

/** At esptool's own 115,200 baud the largest ledger takes over nine minutes to read. */
const FAST_ESPTOOL = "esptool --baud 460800";
const STAY_IN_BOOTLOADER = "--after no-reset";

function hex(value: number): string {
  return `0x${value.toString(16)}`;
}

export function shellWord(path: string): string {
  const word = path.startsWith("-") ? `./${path}` : path;
  if (platform === "win32") return /^[\w./:\\-]+$/.test(word) ? word : `"${word}"`;
  return /^[\p{L}\p{N}_./:-]+$/u.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function writeFlashLine(size: FlashSize, files: readonly [PartitionName, string][]): string {
  const pairs = files.map(([name, path]) => `${hex(LAYOUTS[size][name].offset)} ${shellWord(path)}`);
  return `${FAST_ESPTOOL} write-flash ${pairs.join(" ")}`;
}

export function readLedgerLine(size: FlashSize, path: string, stayInBootloader = false): string {
  const { offset, size: length } = LAYOUTS[size].ledger;
  const tool = stayInBootloader ? `${FAST_ESPTOOL} ${STAY_IN_BOOTLOADER}` : FAST_ESPTOOL;
  return `${tool} read-flash ${hex(offset)} ${hex(length)} ${shellWord(path)}`;
}

/** It fails unless the board holds just what the file does. */
export function verifyFlashLine(offset: number, path: string): string {
  return `esptool ${STAY_IN_BOOTLOADER} verify-flash ${hex(offset)} ${shellWord(path)}`;
}
