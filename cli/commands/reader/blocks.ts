/** `wicket card uid`, `read`, `write` and `value`. */

import { type Command, Option } from "commander";
import { InputError } from "../../../desk/errors.js";
import { waitForCard } from "../../../desk/reader/find.js";
import { type Permissions, checkWrite } from "../../../desk/reader/guards.js";
import { storeBlock } from "../../../desk/reader/store.js";
import { changeValue, readValue, setValue } from "../../../desk/reader/value.js";
import { hexNumber } from "../../../desk/wording.js";
import { toHex } from "../../../src/bytes.js";
import {
  GREATEST_VALUE,
  LEAST_VALUE,
  formatUid,
  isTrailer,
  sizeFromSak,
  whyUnsupported,
} from "../../../src/mifare/index.js";
import type { Job } from "../../../src/reader/job.js";
import { integerBetween } from "../../arguments.js";
import { warn } from "../../output.js";
import { parseBlock, parseData } from "../../reader/arguments.js";
import {
  type CardOptions,
  type KeyOptions,
  cardCommand,
  keyFrom,
  onCard,
  onLine,
  printResult,
  withDangerOptions,
  withKeyOptions,
} from "./options.js";

type BlockOptions = CardOptions & KeyOptions;

interface ValueOptions extends BlockOptions {
  set?: number;
  add?: number;
  subtract?: number;
}

const UID_HELP = `
Example:
  wicket card uid --port /dev/ttyUSB0 --wait 30`;

const READ_HELP = `
In a trailer, the card shows zeros for the keys that it hides.

Example:
  wicket card read 4 --port /dev/ttyUSB0 --key A0A1A2A3A4A5`;

const WRITE_HELP = `
Example:
  wicket card write 4 00112233445566778899AABBCCDDEEFF --port /dev/ttyUSB0`;

const VALUE_HELP = `
Prints the value that the block holds afterwards. A change is applied once, even if a reply is lost.

Examples:
  wicket card value 5 --port /dev/ttyUSB0 --set 100
  wicket card value 5 --port /dev/ttyUSB0 --subtract 30`;

export function addBlockCommands(card: Command): void {
  const blockCommand = (name: string, description: string, help: string): Command =>
    withKeyOptions(cardCommand(card, name, description, help)).argument("<BLOCK>", "0 to 63", parseBlock);
  const amount = integerBetween(0, GREATEST_VALUE);

  cardCommand(card, "uid", "print the UID of the card on the reader", UID_HELP).action(showUid);
  blockCommand("read", "print a block as 32 hex digits", READ_HELP).action(readBlock);
  withDangerOptions(blockCommand("write", "write a block and verify it", WRITE_HELP))
    .argument("<DATA>", "32 hex digits", parseData)
    .action(writeBlock);
  blockCommand("value", "read or change a value block", VALUE_HELP)
    .addOption(
      new Option("--set <N>", "make it a value block that holds N")
        .argParser(integerBetween(LEAST_VALUE, GREATEST_VALUE))
        .conflicts(["add", "subtract"]),
    )
    .addOption(new Option("--add <N>", "add N").argParser(amount).conflicts("subtract"))
    .option("--subtract <N>", "subtract N", amount)
    .action(workOnValue);
}

async function showUid(options: CardOptions): Promise<void> {
  const { session, atqa, sak } = await onLine(options, (line) => waitForCard(line, options.wait));
  const unsupported = whyUnsupported(session.uid);
  if (unsupported) warn([`this UID cannot be enrolled: ${unsupported}`]);
  const uid = formatUid(session.uid);
  const facts = { uid, atqa: hexNumber(atqa, 4), sak: hexNumber(sak, 2), size: sizeFromSak(sak) ?? null };
  printResult(options, facts, uid);
}

async function readBlock(block: number, options: BlockOptions): Promise<void> {
  const { uid, result } = await onCard(options, (card) => card.mustRead(block, keyFrom(options)));
  printResult(options, { uid: formatUid(uid), block, data: toHex(result) }, toHex(result));
}

async function writeBlock(
  block: number,
  data: Uint8Array,
  options: BlockOptions & Permissions,
): Promise<void> {
  checkWrite(block, data, options);
  const { uid } = await onCard(options, (card) =>
    storeBlock(card, { block, data }, keyFrom(options), options),
  );
  printResult(options, { uid: formatUid(uid), block, verified: true }, `Wrote and verified block ${block}`);
}

async function workOnValue(block: number, options: ValueOptions): Promise<void> {
  if (block === 0 || isTrailer(block)) {
    const content = block === 0 ? "the UID" : "its sector's keys";
    throw new InputError(
      `block ${block} holds ${content} and cannot hold a value; choose a data block, such as 4`,
    );
  }
  const { set, add, subtract } = options;
  const key = keyFrom(options);
  const { uid, result } = await onCard(options, function* (card): Job<{ value: number }> {
    if (add !== undefined) return yield* changeValue(card, block, key, add);
    if (subtract !== undefined) return yield* changeValue(card, block, key, -subtract);
    if (set === undefined) return { value: yield* readValue(card, block, key) };
    yield* setValue(card, block, key, set);
    return { value: set };
  });
  printResult(options, { uid: formatUid(uid), block, ...result }, `${result.value}`);
}
