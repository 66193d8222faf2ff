import { cbc, ecb } from "@noble/ciphers/aes";
import type { Cbc, Cipher } from "../src/board/board.js";

/** In plain JavaScript, as the simulator also runs on a bare XS. */
export const aes: Cipher = (key, block) => ecb(key, { disablePadding: true }).encrypt(block);

export const aesCbc: Cbc = (key, iv, blocks) => cbc(key, iv, { disablePadding: true }).encrypt(blocks);
