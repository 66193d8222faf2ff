/** A long spreadsheet takes seconds to read. In a thread it holds up no unit, and its garbage ends with it. */

import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { isZip } from "../../desk/lists/workbook.js";
import { booksService } from "../books/books.js";
import { collectGarbage } from "../heap.js";
import type { Hub } from "../hub.js";
import { type Reading, type Upload, readUpload } from "./upload.js";

/** Also from the command's bundle, which lies as deep in dist/ as this file. */
const ENTRY = new URL("../../hub/lists/upload-worker.js", import.meta.url);
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 6 };
/** So short a text is read sooner than a thread starts. A workbook's size says little, as it is packed. */
export const MAX_BYTES_IN_PLACE = 32 << 10;
/** Some ten thousand members, as a workbook or as text. */
const MAX_BYTES_BESIDE_BOOKS = 512 << 10;

/** One thread at a time, or their memory would add up. */
let lastTurn: Promise<unknown> = Promise.resolve();

export async function readAside(hub: Hub, upload: Upload): Promise<Reading> {
  if (upload.bytes.length <= MAX_BYTES_IN_PLACE && !isZip(upload.bytes)) return readUpload(upload);
  const read = (): Promise<Reading> => readInThread(upload);
  const reading = lastTurn.then(() =>
    upload.bytes.length > MAX_BYTES_BESIDE_BOOKS ? hub.service(booksService).makeRoomFor(read) : read(),
  );
  lastTurn = Promise.allSettled([reading]).then(() => undefined);
  return reading;
}

async function readInThread(upload: Upload): Promise<Reading> {
  collectGarbage();
  const worker = new Worker(ENTRY, { workerData: upload, execArgv: [], resourceLimits: RESOURCE_LIMITS });
  const [[{ reading, pieces }]] = await Promise.all([once(worker, "message"), once(worker, "exit")]);
  while (pieces.length > 0) {
    reading.sheet.holders.push(...JSON.parse(new TextDecoder().decode(pieces.shift())));
    await nextTurn();
  }
  return reading;
}
