/** `wicket reader`: the 25 commands, for someone exploring a reader. */

import { createInterface } from "node:readline";
import type { Command } from "commander";
import { InputError } from "../../../desk/errors.js";
import type { Permissions } from "../../../desk/reader/guards.js";
import { counted, printable } from "../../../desk/wording.js";
import { openReader } from "../../../host-sim/node/index.js";
import { messageOf } from "../../../src/check.js";
import type { Reader } from "../../../src/reader/reader.js";
import { print, tell } from "../../output.js";
import { type Call, checkCalls, parseCalls, runCall } from "../../reader/script.js";
import { type Context, VERBS, usageOf } from "../../reader/verbs.js";
import { type PortOptions, portCommand, withDangerOptions } from "./options.js";

interface RawOptions extends PortOptions, Permissions, Context {
  keepGoing?: boolean;
}

const MAX_SCRIPT_CHARACTERS = 1 << 20;

const HELP = `
Reader commands:
${Object.entries(VERBS)
  .map(([name, { help }]) => `  ${usageOf(name).padEnd(38)}${help}`)
  .join("\n")}

Nothing is sent but what you give, not even config. With no commands they are read from standard
input, where # starts a comment; on a terminal, each line runs as you type it.

Examples:
  wicket reader --port /dev/ttyUSB0 config request anticoll select auth-key a 1 FFFFFFFFFFFF read 4
  wicket reader --port /dev/ttyUSB0 < commands.txt`;

export function addRawCommand(program: Command): void {
  withDangerOptions(portCommand(program, "reader", "send any of the reader's 25 commands", HELP))
    .argument("[COMMAND...]", "commands, each followed by its arguments")
    .option("--keep-going", "go on after a command fails")
    .action(async (words: string[], options: RawOptions) => {
      const typed = words.length === 0 && process.stdin.isTTY;
      const calls = typed ? [] : words.length > 0 ? parseCalls(words.join(" ")) : await readScript();
      if (!typed && calls.length === 0)
        throw new InputError('no reader command was given; "wicket reader --help" lists them');
      checkCalls(calls, options);
      const reader = await openReader(options.port, { model: options.model });
      try {
        await (typed ? converse(reader, options) : runCalls(reader, calls, options));
      } finally {
        reader.close();
      }
    });
}

const withoutComment = (line: string): string => line.split("#", 1)[0];

async function readScript(): Promise<Call[]> {
  let text = "";
  for await (const chunk of process.stdin.setEncoding("utf8")) {
    text += chunk;
    if (text.length > MAX_SCRIPT_CHARACTERS)
      throw new InputError("standard input is over the limit of 1 MiB; check that it is the right file");
  }
  return text.split("\n").flatMap((line, index) => {
    try {
      return parseCalls(withoutComment(line));
    } catch (error) {
      throw new InputError(`line ${index + 1}: ${messageOf(error)}`);
    }
  });
}

async function converse(reader: Reader, options: RawOptions): Promise<void> {
  tell("Type reader commands, such as: config request anticoll select. Ctrl-D ends.");
  const lines = createInterface({ input: process.stdin, output: process.stderr, prompt: "reader> " });
  lines.prompt();
  for await (const line of lines) {
    try {
      const calls = parseCalls(withoutComment(line));
      checkCalls(calls, options);
      await runCalls(reader, calls, options);
    } catch (error) {
      tell(`error: ${printable(messageOf(error))}`);
    }
    lines.prompt();
  }
}

async function runCalls(reader: Reader, calls: Call[], options: RawOptions): Promise<void> {
  let failures = 0;
  for (const call of calls) {
    const { command, status, answer, error } = await reader.perform(runCall(call, options));
    const facts = Object.entries(answer).map(([name, value]) => `${name} ${value}`);
    if (options.json) print(JSON.stringify({ command, status, ...answer, error }));
    else if (!error) print(`${command}: ${facts.join(", ") || "ok"}`);
    if (!error) continue;
    if (!options.keepGoing) throw new Error(error);
    tell(`error: ${error}`);
    failures++;
  }
  if (failures > 0) throw new Error(`${counted(failures, "command")} of ${calls.length} failed; see above`);
}
