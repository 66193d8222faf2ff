/** The site's public key, by which a unit knows its site's images. It is a P-256 point: X and then Y, in hex. */

import { type Storage, orElse } from "../core/storage.js";

const DOCUMENT = "update-key";

export function checkUpdateKey(key: unknown): string {
  if (typeof key === "string" && /^[0-9a-f]{128}$/i.test(key)) return key.toUpperCase();
  throw new RangeError("an update key is 128 hex digits");
}

/** Undefined if there is none, or it is damaged. */
export function readUpdateKey(storage: Storage): string | undefined {
  return orElse(() => storage.settings.read(DOCUMENT) as string | undefined, undefined);
}

export function writeUpdateKey(storage: Storage, key: string): void {
  storage.settings.write(DOCUMENT, checkUpdateKey(key));
}
