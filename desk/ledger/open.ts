/** Recognises a ledger by its content. */

import { type Stats, createReadStream, statSync } from "node:fs";
import { messageOf } from "../../src/check.js";
import { LAYOUTS } from "../../src/store/index.js";
import { InputError } from "../errors.js";
import { boardSource, simulatorSource } from "./flash-sources.js";
import { looksLikeJsonLines, readJsonLines } from "./json-lines.js";
import type { LedgerSource } from "./source.js";

const MAX_BYTES = 2 ** 30;
const MAX_FLASH_BYTES = 16 << 20;

function unreadable(name: string, error: unknown): InputError {
  const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
  const cause = missing ? "there is no such file or folder" : messageOf(error);
  return new InputError(`cannot read the ledger ${name}: ${cause}; check the path`);
}

function tooLarge(name: string): InputError {
  return new InputError(`the ledger ${name} is over the limit of 1 GiB; split it between two lines`);
}

/** Opens a JSON Lines export, a dump of a partition or a whole flash, or a simulator's folder. */
export async function openLedger(path: string): Promise<LedgerSource> {
  let stats: Stats;
  try {
    stats = statSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
  if (stats.isDirectory()) return simulatorSource(path);
  if (stats.size > MAX_BYTES) throw tooLarge(path);
  return openLedgerStream(path, createReadStream(path), stats);
}

/** `name` is for messages. With `stats`, it is the path of the file that the stream reads. */
export async function openLedgerStream(
  name: string,
  stream: AsyncIterable<Buffer>,
  stats?: Stats,
): Promise<LedgerSource> {
  const input = stream[Symbol.asyncIterator]();
  const next = async (): Promise<Buffer | undefined> =>
    (await input.next().catch((error) => Promise.reject(unreadable(name, error)))).value;
  const first = await next();
  if (!first) throw new InputError(`the ledger ${name} is empty; read or export it again`);
  async function* chunks(onProgress?: (share: number) => void): AsyncGenerator<Buffer> {
    try {
      // A pipe states no size, so the bytes are counted as they come.
      for (let [chunk, total] = [first, 0]; chunk; chunk = await next()) {
        if ((total += chunk.length) > MAX_BYTES) throw tooLarge(name);
        if (stats?.size) onProgress?.(total / stats.size);
        yield chunk;
      }
    } finally {
      await input.return?.();
    }
  }
  if (looksLikeJsonLines(first))
    return { name, batches: (onProgress) => readJsonLines(name, chunks(onProgress)) };

  const parts: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks()) {
    parts.push(chunk);
    if ((length += chunk.length) > MAX_FLASH_BYTES) break;
  }
  const source = boardSource(name, new Uint8Array(Buffer.concat(parts)));
  // The lines that flash an acknowledgement name the file that was read.
  if (source) return stats?.isFile() ? source : { ...source, acknowledge: undefined };
  const sizes = [...new Set(Object.values(LAYOUTS).map(({ ledger }) => ledger.size))];
  throw new InputError(
    `${name} is no ledger; give a JSON Lines export, a ledger partition of ${sizes.join(" or ")} bytes, a whole flash, or a simulator's folder`,
  );
}
