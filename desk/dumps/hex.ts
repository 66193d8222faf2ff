/** Bytes as the text formats spell them. */

import { fromHex, toHex } from "../../src/bytes.js";
import { BLOCK_BYTES } from "../../src/mifare/index.js";
import { InputError } from "../errors.js";
import { counted, quoteAscii } from "../wording.js";
import type { Memory } from "./dump.js";
import { COPY_AGAIN } from "./wording.js";

const UNKNOWN = /^(\?\?|--)$/;

/** Takes 16 bytes in hex, with or without spaces between them. `??` and `--` are unknown bytes. */
export function parseBlock(text: string, place: string): Memory {
  const pairs: string[] = text.match(/\S\S?/g) ?? [];
  const wrong = pairs.find((pair) => !/^[0-9a-f]{2}$/i.test(pair) && !UNKNOWN.test(pair));
  if (wrong !== undefined) {
    throw new InputError(`${place}: ${quoteAscii(wrong)} is not a byte in hex; correct it, or ${COPY_AGAIN}`);
  }
  if (pairs.length !== BLOCK_BYTES) {
    throw new InputError(
      `${place}: a MIFARE Classic block has 16 bytes, but this has ${pairs.length}; correct it, or ${COPY_AGAIN}`,
    );
  }
  return {
    bytes: Uint8Array.from(pairs, (pair) => (UNKNOWN.test(pair) ? 0 : parseInt(pair, 16))),
    known: Uint8Array.from(pairs, (pair) => (UNKNOWN.test(pair) ? 0 : 1)),
  };
}

/** Takes a header field, which must have one of the given lengths in bytes. */
export function parseField(value: unknown, lengths: readonly number[], place: string): Uint8Array {
  const isHex = typeof value === "string" && /^\s*(?:[0-9a-f]{2}\s*){1,16}$/i.test(value);
  const bytes = isHex ? fromHex(value.replace(/\s/g, "")) : undefined;
  if (bytes && lengths.includes(bytes.length)) return bytes;
  const expected = lengths.map((length) => counted(length, "byte")).join(" or ");
  throw new InputError(`${place}: expected ${expected} in hex; correct it, or ${COPY_AGAIN}`);
}

export function formatBytes({ bytes, known }: Memory, unknown: string, separator = ""): string {
  return Array.from(bytes, (byte, i) => (known[i] ? toHex(Uint8Array.of(byte)) : unknown)).join(separator);
}
