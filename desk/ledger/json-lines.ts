/** A ledger as JSON Lines: an export, or the output of `wicket run --json`. */

import iconv from "iconv-lite";
import { InputError } from "../errors.js";
import { isObject } from "../files/json.js";
import { decodeUnicode, encodingOf } from "../files/text.js";
import { recordFromJson } from "./record-fields.js";
import type { SourcedRecord } from "./source.js";

const MAX_LINE_LENGTH = 65_536;
/** A CR at the end of a chunk waits for the next, which may begin with its LF. */
const LINE_END = /\r*\n|\r(?!\r*$)/;

/** A bare U+FFFD would be read as the sign of a wrong encoding. */
export function jsonLine(record: object): string {
  return `${JSON.stringify(record).replaceAll("\ufffd", "\\ufffd")}\n`;
}

export function looksLikeJsonLines(start: Buffer): boolean {
  return /^\s*\{/.test(decodeUnicode(start.subarray(0, 1024)));
}

/** Returns undefined for a line that holds something other than a record. */
function parseLine(line: string): SourcedRecord | undefined {
  if (line.length > MAX_LINE_LENGTH) throw new RangeError("it is too long for a record");
  // DOS tools end a file with Ctrl-Z. Trimming also takes the byte-order mark of a file that was appended.
  const text = line.trim();
  if (text === "" || text === "\x1a") return undefined;
  if (text.includes("\ufffd")) throw new RangeError("it is not UTF-8");
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw new RangeError("it is not JSON, or is cut short");
  }
  if (!isObject(json)) throw new RangeError("it is not a JSON object");
  return json.event === undefined || json.event === "record" ? recordFromJson(json) : undefined;
}

export async function* readJsonLines(
  name: string,
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<SourcedRecord[]> {
  let [lineNumber, recordCount, rest] = [0, 0, ""];
  const parse = (lines: string[]): SourcedRecord[] => {
    const records: SourcedRecord[] = [];
    try {
      for (const line of lines) {
        lineNumber++;
        const record = parseLine(line);
        if (record) records.push(record);
      }
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new InputError(`${name}, line ${lineNumber}: ${error.message}`, "export-again");
    }
    recordCount += records.length;
    return records;
  };

  let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
  for await (const chunk of chunks) {
    decoder ??= iconv.getDecoder(encodingOf(chunk));
    const text = rest + decoder.write(chunk);
    const lines = text.split(text.includes("\r") ? LINE_END : "\n");
    rest = lines.pop() as string;
    yield parse(rest.length > MAX_LINE_LENGTH ? [...lines, rest] : lines);
  }
  yield parse([rest + (decoder?.end() ?? "")]);
  if (recordCount === 0)
    throw new InputError(
      `${name} holds no records; give an export, or the run of a scenario with a "ledger" step`,
    );
}
