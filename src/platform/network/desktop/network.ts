/** The simulator's network. Its listener takes every address of the computer, so it is off unless a port is configured. */

import type { Directory } from "embedded:storage/files";
import { loopbackAddress } from "../../../board/mqtt.js";
import type { NetworkBoard } from "../../../board/network.js";
import { viewOf } from "../../../bytes.js";
import { aes } from "../../common/cipher.js";
import { HTTP } from "../http.js";
import { mqttTransport } from "../mqtt.js";
import { asset } from "../page.js";

const SEED_FILE = "random.seed";
const BLOCK_BYTES = 16;

/**
 * `Math.random` repeats from run to run here, and the SDK cannot read /dev/urandom. So this is AES in counter
 * mode under a key from a file, which is replaced before anything else is drawn.
 */
function seededRandom(folder: Directory): NetworkBoard["random"] {
  const status = folder.status(SEED_FILE);
  if (!status.isFile() || status.size < BLOCK_BYTES)
    throw new Error(`httpPort needs a seed in the data folder: head -c 16 /dev/urandom > ${SEED_FILE}`);
  const key = new Uint8Array(BLOCK_BYTES);
  const counter = new Uint8Array(BLOCK_BYTES);
  let blocks = 0;
  function random(count: number): Uint8Array {
    const bytes = new Uint8Array(count);
    for (let at = 0; at < count; at += BLOCK_BYTES) {
      viewOf(counter).setFloat64(0, blocks++);
      bytes.set(aes(key, counter).subarray(0, count - at), at);
    }
    return bytes;
  }
  const file = folder.openFile({ path: SEED_FILE, mode: "r+" });
  file.read(key, 0);
  file.write(random(BLOCK_BYTES), 0);
  file.close();
  return random;
}

export function openNetwork(folder: Directory): NetworkBoard | undefined {
  const mqtt = mqttTransport((host, done) => done(loopbackAddress(host)), loopbackAddress);
  return HTTP && { http: HTTP, asset, mqtt, random: seededRandom(folder) };
}
