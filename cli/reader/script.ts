/** A run of the reader's commands, each sent as it was typed. */

import { InvalidArgumentError } from "commander";
import { InputError } from "../../desk/errors.js";
import { noReader } from "../../desk/reader/line.js";
import { quoteAscii } from "../../desk/wording.js";
import type { Command } from "../../src/reader/commands.js";
import { ReaderError, StatusError } from "../../src/reader/errors.js";
import { type Job, attempt, send } from "../../src/reader/job.js";
import { type Answer, type Context, VERBS, usageOf } from "./verbs.js";

export interface Call {
  name: string;
  values: unknown[];
}

export interface CallResult {
  command: string;
  /** Missing if no sound reply came. */
  status?: number;
  answer: Answer;
  error?: string;
}

const STAND_IN_UID = new Uint8Array(4);

const REMEDIES: Partial<Record<ReaderError["code"], string>> = {
  "no-card": "begin with config, request, anticoll and select; a card that is awake ignores one request",
  "auth-failed": "check the key, then request and select the card again",
  "not-authenticated": "request and select the card, then authenticate with a key that may do this",
  collision: "leave only one card, or use anticoll",
};

/** The manual's spellings, such as Set_LED_Bit and AuthKey, are as good as ours. */
function verbNamed(word: string): string | undefined {
  const bare = (name: string): string => name.toLowerCase().replace(/[_-]/g, "");
  return Object.keys(VERBS).find((name) => bare(name) === bare(word));
}

export function parseCalls(text: string): Call[] {
  const words = text.split(/[\s,;]+/).filter((word) => word !== "");
  const calls: Call[] = [];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const name = verbNamed(word);
    if (!name)
      throw new InputError(`${quoteAscii(word)} is no reader command; "wicket reader --help" lists them`);
    const values = VERBS[name].parameters.map((parameter) => {
      if (parameter.optional && (words.length === 0 || verbNamed(words[0]))) return undefined;
      try {
        return parameter.parse(words.shift() ?? "");
      } catch (error) {
        if (!(error instanceof InvalidArgumentError)) throw error;
        throw new InputError(
          `${usageOf(name)}: ${parameter.name} is missing or wrong; g${error.message.slice(1, -1)}`,
        );
      }
    });
    calls.push({ name, values });
  }
  return calls;
}

/** Finds every fault that can be found before the first command is sent. */
export function checkCalls(calls: Call[], context: Context): void {
  const rehearsal = { ...context };
  for (const call of calls) {
    build(call, rehearsal);
    if (givesUid(call)) rehearsal.lastUid = STAND_IN_UID;
  }
}

export function* runCall(call: Call, context: Context): Job<CallResult> {
  const command = build(call, context);
  const result = yield* attempt(send(command));
  if (!(result instanceof ReaderError)) {
    if (givesUid(call)) context.lastUid = result as Uint8Array;
    const status = result === false ? command.alsoAccepts : 0;
    return { command: command.name, status, answer: VERBS[call.name].answer(result) };
  }
  if (result.code === "no-answer" && !result.mayHaveRun) throw noReader();
  const status = result instanceof StatusError ? result.status : undefined;
  const remedy = REMEDIES[result.code] ?? "select the card again, and read before you repeat a change";
  return { command: command.name, status, answer: {}, error: `${result.message}; ${remedy}` };
}

function givesUid({ name }: Call): boolean {
  return name.startsWith("anticoll");
}

function build({ name, values }: Call, context: Context): Command<unknown> {
  try {
    return VERBS[name].build(values, context);
  } catch (error) {
    throw error instanceof RangeError
      ? new InputError(`${name}: ${error.message}; write ${usageOf(name)}`)
      : error;
  }
}
