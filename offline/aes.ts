import { ecb } from "@noble/ciphers/aes";
import type { Cipher } from "../src/board/board.js";

/** In plain JavaScript, as the simulator also runs on a bare XS. */
export const aes: Cipher = (key, block) => ecb(key, { disablePadding: true }).encrypt(block);
