import type { KeyType } from "../card/access.js";
import { KEY_BYTES } from "../card/layout.js";

/** Below this lie the product information and the start-up registers. */
export const USER_AREA_AT = 0x30;
/** From here on lie the keys, which only LoadKey writes and nothing reads out. */
export const KEY_AREA_AT = 0x80;

const EEPROM_BYTES = 0x200;

/** The reader's own memory. It survives a loss of power. */
export class Eeprom {
  readonly bytes = new Uint8Array(EEPROM_BYTES).fill(0xff, KEY_AREA_AT);
  readonly #active = this.bytes.slice();

  storeKey(keyType: KeyType, slot: number, key: Uint8Array): void {
    this.bytes.set(key, keyAddress(keyType, slot));
  }

  /** Brings the stored keys into effect. */
  activateKeys(): void {
    this.#active.set(this.bytes);
  }

  activeKey(keyType: KeyType, slot: number): Uint8Array {
    const address = keyAddress(keyType, slot);
    return this.#active.subarray(address, address + KEY_BYTES);
  }
}

function keyAddress(keyType: KeyType, slot: number): number {
  return KEY_AREA_AT + (2 * slot + (keyType === "A" ? 0 : 1)) * KEY_BYTES;
}
