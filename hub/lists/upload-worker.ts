/** Gives the reading without its holders, which follow as pieces of JSON: copying them whole would double them. */

import { parentPort, workerData } from "node:worker_threads";
import { readUpload } from "./upload.js";

const HOLDERS_PER_PIECE = 1000;

const reading = readUpload(workerData);
const holders = reading.sheet?.holders ?? [];
const pieces: Uint8Array<ArrayBuffer>[] = [];
while (holders.length > 0)
  pieces.push(new TextEncoder().encode(JSON.stringify(holders.splice(0, HOLDERS_PER_PIECE))));
parentPort?.postMessage(
  { reading, pieces },
  pieces.map(({ buffer }) => buffer),
);
