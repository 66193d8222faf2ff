/** What the commands that use a reader share. */

import { type Command, InvalidArgumentError } from "commander";
import { DEFAULT_WAIT_MS } from "../../../desk/reader/find.js";
import { DANGERS } from "../../../desk/reader/guards.js";
import { type HeldCard, type Key, holdCard } from "../../../desk/reader/held-card.js";
import type { Line } from "../../../desk/reader/line.js";
import { openReader } from "../../../host-sim/node/index.js";
import { factoryKey } from "../../../src/mifare/index.js";
import type { KeyType } from "../../../src/reader/commands.js";
import type { Job } from "../../../src/reader/job.js";
import type { ReaderModel } from "../../../src/reader/models.js";
import { modelOption } from "../../arguments.js";
import { print } from "../../output.js";
import { parseKey, parseKeyType } from "../../reader/arguments.js";

const MAX_WAIT_SECONDS = 3600;

export interface PortOptions {
  port: string;
  model: ReaderModel;
  json?: boolean;
}

export interface CardOptions extends PortOptions {
  /** In milliseconds. */
  wait?: number;
}

export interface KeyOptions {
  key?: Uint8Array;
  keyType?: KeyType;
}

function parsePort(text: string): string {
  if (text.trim() !== "") return text;
  throw new InvalidArgumentError('Give a device; "wicket ports" lists them.');
}

function parseWaitMs(text: string): number {
  const seconds = /^\d+(\.\d+)?s?$/.test(text) ? parseFloat(text) : NaN;
  if (seconds <= MAX_WAIT_SECONDS) return seconds * 1000;
  throw new InvalidArgumentError(`Give seconds from 0 to ${MAX_WAIT_SECONDS}.`);
}

export function portCommand(parent: Command, name: string, description: string, help: string): Command {
  return parent
    .command(name)
    .description(description)
    .requiredOption("--port <DEVICE>", 'the serial port of the reader; "wicket ports" lists them', parsePort)
    .addOption(modelOption())
    .option("--json", "print the result as JSON")
    .addHelpText("after", help);
}

export function cardCommand(parent: Command, name: string, description: string, help: string): Command {
  const waitHelp = `how long to wait for a card (default: ${DEFAULT_WAIT_MS / 1000})`;
  return portCommand(parent, name, description, help).option("--wait <SECONDS>", waitHelp, parseWaitMs);
}

export function withKeyOptions(command: Command): Command {
  return command
    .option("--key <HEX>", "the sector's key, as 12 hex digits (default: FFFFFFFFFFFF)", parseKey)
    .option("--key-type <a|b>", "which of the sector's keys it is (default: a)", parseKeyType);
}

export function withDangerOptions(command: Command): Command {
  for (const { flag, help } of Object.values(DANGERS)) command.option(flag, help);
  return command;
}

export function keyFrom({ key = factoryKey(), keyType = "A" }: KeyOptions): Key {
  return { type: keyType, bytes: key };
}

export async function onLine<T>({ port, model }: PortOptions, work: (line: Line) => Job<T>): Promise<T> {
  const reader = await openReader(port, { model });
  const line: Line = {
    get noisy() {
      return reader.noisy;
    },
    nowMs: () => performance.now(),
  };
  try {
    return await reader.perform(work(line));
  } finally {
    reader.close();
  }
}

export function onCard<T>(
  options: CardOptions,
  work: (card: HeldCard) => Job<T>,
): Promise<{ uid: number; result: T }> {
  return onLine(options, function* (line) {
    const card = yield* holdCard(line, options.wait);
    const result = yield* work(card);
    return { uid: card.uid, result };
  });
}

export function printResult({ json }: { json?: boolean }, data: object, text: string): void {
  print(json ? JSON.stringify(data) : text);
}
