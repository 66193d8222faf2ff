/** Unpacks a workbook within limits, before the spreadsheet library, which has none, sees it. */

import { createRequire } from "node:module";
import { gzipSync } from "node:zlib";
import type * as Fflate from "fflate";
import { MAX_WORKBOOK_BYTES, MAX_WORKBOOK_PARTS } from "./limits.js";
import { CardListError } from "./report.js";

/** Deflate expands about 1,000 times at most, so one chunk cannot run far past the limit. */
const CHUNK_BYTES = 4096;
/** Pictures and macros are never unpacked. */
const XML_PART = /\.(xml|rels|vml)$/i;
const DIRECTORY_ENTRY = { signature: "PK\x01\x02", crc: 16, nameLength: 28, name: 46 };

/** Returns the same archive with only its XML, uncompressed. Sizes are counted, as stated ones may be false. */
export function repackWorkbook(archive: Uint8Array): Uint8Array {
  const { Unzip, UnzipInflate, zipSync } = createRequire(import.meta.url)("fflate") as typeof Fflate;
  const parts = new Map<string, Uint8Array>();
  let [partCount, byteCount, unfinished] = [0, 0, 0];
  const unzip = new Unzip((file) => {
    partCount++;
    if (!XML_PART.test(file.name)) return;
    const chunks: Uint8Array[] = [];
    unfinished++;
    file.ondata = (error, chunk, final) => {
      if (error) throw error;
      byteCount += chunk.length;
      chunks.push(chunk);
      if (!final) return;
      parts.set(file.name, Buffer.concat(chunks));
      unfinished--;
    };
    file.start();
  });
  unzip.register(UnzipInflate);

  for (let at = 0; at < archive.length; at += CHUNK_BYTES) {
    unzip.push(archive.subarray(at, at + CHUNK_BYTES), at + CHUNK_BYTES >= archive.length);
    if (byteCount > MAX_WORKBOOK_BYTES || partCount > MAX_WORKBOOK_PARTS)
      throw new CardListError(
        `the workbook unpacks to over ${MAX_WORKBOOK_BYTES / 2 ** 20} MiB or ${MAX_WORKBOOK_PARTS} parts; save the list's sheet as "CSV UTF-8"`,
      );
  }
  if (unfinished > 0 || !matchesDirectory(archive, parts)) throw new RangeError("the archive is damaged");
  if (!parts.has("xl/workbook.xml"))
    throw new CardListError(
      'the file is a workbook or an archive, but no .xlsx; save it as .xlsx or "CSV UTF-8"',
    );
  return zipSync(Object.fromEntries(parts), { level: 0 });
}

/** Neither library checks a part's CRC, and one wrong byte can turn "blocked" into an empty cell. */
function matchesDirectory(archive: Uint8Array, parts: Map<string, Uint8Array>): boolean {
  const { signature, crc, nameLength, name } = DIRECTORY_ENTRY;
  const bytes = Buffer.from(archive.buffer, archive.byteOffset, archive.length);
  const stated = new Map<string, number>();
  let at = bytes.length;
  // The directory ends the archive, so its entries are the last.
  for (let seen = 0; seen < MAX_WORKBOOK_PARTS && at > 0; seen++) {
    at = bytes.lastIndexOf(signature, at - 1);
    if (at < 0 || at + name > bytes.length) continue;
    const path = bytes.toString("utf8", at + name, at + name + bytes.readUInt16LE(at + nameLength));
    if (!stated.has(path)) stated.set(path, bytes.readUInt32LE(at + crc));
  }
  return [...parts].every(([path, part]) => stated.get(path) === crc32(part));
}

/** `zlib.crc32` came only with Node 20.15. A gzip stream ends with the same CRC, and then the length. */
function crc32(bytes: Uint8Array): number {
  return gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE();
}
