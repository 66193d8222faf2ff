/** What we use of the SDK and its own typings lack. Both mcconfig and `npm run check` read this file. */

declare module "crypt" {
  export class BlockCipher {
    constructor(cipher: "AES", key: ArrayBuffer);
    encrypt(block: ArrayBuffer): ArrayBuffer;
  }
}

declare module "resetReason" {
  /** `reason` is ESP-IDF's esp_reset_reason_t. */
  export default function getResetReason(): { reason: number; string: string };
}

declare module "embedded:RTC/DS3231" {
  export default class DS3231 {
    constructor(options: { clock: { io: unknown } });
    get time(): number | undefined;
    set time(unixMs: number);
  }
}
