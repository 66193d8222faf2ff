/** `wicket card dump` and `restore`. */

import type { Command } from "commander";
import { SIZE_NAMES, blockCount } from "../../../desk/dumps/dump.js";
import {
  FORMATS,
  formatFor,
  keysOf,
  readDump,
  readDumpOrKeyFile,
  writeDump,
} from "../../../desk/dumps/index.js";
import { checkWritable } from "../../../desk/files/disk.js";
import { dumpCard, gapsIn } from "../../../desk/reader/dump.js";
import type { Permissions } from "../../../desk/reader/guards.js";
import { type GivenKeys, KeyRing } from "../../../desk/reader/key-ring.js";
import { describeSkipped, planRestore } from "../../../desk/reader/restore-plan.js";
import { restoreCard } from "../../../desk/reader/restore.js";
import { counted } from "../../../desk/wording.js";
import { toHex } from "../../../src/bytes.js";
import { formatUid } from "../../../src/mifare/index.js";
import { repeated } from "../../arguments.js";
import { warn } from "../../output.js";
import { withProgress } from "../../progress.js";
import { parseKey } from "../../reader/arguments.js";
import { type CardOptions, cardCommand, onCard, onLine, printResult, withDangerOptions } from "./options.js";

interface WholeCardOptions extends CardOptions {
  key?: Uint8Array[];
  keys?: string[];
}

const DUMP_HELP = `
Tries the given keys and then the common ones, as key A and key B. What it cannot read is unknown,
which only .nfc and .mct files can mark. The file holds the card's keys.

Examples:
  wicket card dump fob.nfc --port /dev/ttyUSB0
  wicket card dump fob.mct --port /dev/ttyUSB0 --keys club.keys`;

const RESTORE_HELP = `
Writes the data blocks that the dump knows, and verifies each. Nothing is written unless all can be.
The card is opened with the dump's keys, the given ones or the common ones.

Examples:
  wicket card restore fob.nfc --port /dev/ttyUSB0
  wicket card restore fob.nfc --port /dev/ttyUSB0 --allow-trailers`;

export function addWholeCardCommands(card: Command): void {
  withKeyLists(cardCommand(card, "dump", "read the whole card into a file", DUMP_HELP))
    .argument("<OUT>", "the file to write: .nfc, .mct, .json, .eml, .bin or .mfd")
    .action(dumpToFile);
  withDangerOptions(withKeyLists(cardCommand(card, "restore", "write a dump to the card", RESTORE_HELP)))
    .argument("<IN>", "a dump, recognised by its content")
    .action(restoreFromFile);
}

function withKeyLists(command: Command): Command {
  return command
    .option("--key <HEX>", "a key to try; may be repeated", repeated(parseKey))
    .option("--keys <FILE>", "a key file, or a dump with keys; may be repeated", repeated(String));
}

async function dumpToFile(path: string, options: WholeCardOptions): Promise<void> {
  const format = formatFor(path);
  checkWritable(path);
  const given = givenKeys(options);
  const dump = await withProgress("Reading the card", (onProgress) =>
    onLine(options, (line) => dumpCard(line, { ...given, waitMs: options.wait, onProgress })),
  );
  if (!dump.known.includes(1))
    throw new Error(
      "no key opens any sector of this card, so no file was written; give its keys with --keys FILE",
    );
  const gaps = gapsIn(dump);
  const warnings = [...gaps.warnings, ...writeDump(path, dump)];
  warn(warnings);
  const { unknownBlocks } = gaps;
  const [uid, blocks] = [dump.uid && toHex(dump.uid), blockCount(dump.size)];
  printResult(
    options,
    {
      uid,
      size: dump.size,
      file: path,
      format,
      complete: unknownBlocks.length === 0,
      unknownBlocks,
      warnings,
    },
    `Wrote ${path} (${FORMATS[format].title}): ${SIZE_NAMES[dump.size]} card ${uid}, ${blocks - unknownBlocks.length} of ${blocks} blocks known in full`,
  );
}

async function restoreFromFile(path: string, options: WholeCardOptions & Permissions): Promise<void> {
  const { dump, warnings } = readDump(path);
  const plan = planRestore(dump, options);
  warn(warnings, path);
  const given = givenKeys(options);
  // The dump's own keys open a card that was restored before, in full or in part.
  const own = keysOf(dump);
  const ring = new KeyRing({
    keys: [...(given.keys ?? []), ...own.keys],
    perSector: given.perSector ?? own.perSector,
  });
  const { uid, result } = await withProgress("Restoring the card", (onProgress) =>
    onCard(options, (card) => restoreCard(card, plan, ring, onProgress)),
  );
  warn(describeSkipped(plan));
  printResult(
    options,
    { uid: formatUid(uid), ...result, skipped: plan.skipped },
    `Restored card ${formatUid(uid)}: wrote and verified ${counted(result.written.length, "block")}; ${result.unchanged.length} already matched`,
  );
}

function givenKeys({ key = [], keys: paths = [] }: WholeCardOptions): GivenKeys {
  const sets = paths.map((path): GivenKeys => {
    const file = readDumpOrKeyFile(path);
    if ("dump" in file) return keysOf(file.dump);
    warn(file.warnings, path);
    return file;
  });
  return {
    keys: [...key, ...sets.flatMap(({ keys }) => keys ?? [])],
    perSector: sets.find(({ perSector }) => perSector)?.perSector,
  };
}
