/** In place of the firmware: checks the signatures in the `cards` partition, then unlocks and fills the heap. */

import { Digest } from "crypt";
import { Relay } from "wicket/core/relay";
import { verifySignature } from "wicket/platform/common/signature";
import { openFolder } from "wicket/platform/target/folder";
import { openHost } from "wicket/platform/target/host";
import { HEADER_BYTES, SIGNED_BYTES } from "wicket/update/header";

const KEY_BYTES = 64;

/** After their count, each case is a public key and a header. */
function verdicts(partition) {
  return Array.from({ length: new Uint8Array(partition.read(1, 0))[0] }, (_, index) => {
    const length = KEY_BYTES + HEADER_BYTES;
    const bytes = new Uint8Array(partition.read(length, 1 + index * length));
    const hash = new Digest("SHA256");
    hash.write(bytes.subarray(KEY_BYTES, KEY_BYTES + SIGNED_BYTES));
    const signature = bytes.subarray(KEY_BYTES + SIGNED_BYTES);
    return verifySignature(bytes.subarray(0, KEY_BYTES), new Uint8Array(hash.close()), signature);
  });
}

/** Like a GPIO, and unlike the desktop's pins, it takes nothing from the heap. */
function pinInFile() {
  const file = openFolder().openFile({ path: "relay.levels", mode: "w" });
  const levels = [Uint8Array.of(0), Uint8Array.of(1)];
  let count = 0;
  return { write: (level) => file.write(levels[level], count++) };
}

export default function main() {
  const { board, onEvent } = openHost();
  const relay = new Relay({ ...board, pins: { output: pinInFile } });
  onEvent({ event: "verdicts", verdicts: verdicts(board.flash.open({ path: "cards" })) });
  relay.set(true);
  board.timers
    .create(() => {
      for (globalThis.held = {}; ;) globalThis.held = { held: globalThis.held };
    })
    .start(200);
}
