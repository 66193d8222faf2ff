/** The keys that derive from a site key. No unit runs this, as no unit holds the site key. */

import { loadCurve } from "#curve";
import { toHex } from "../src/bytes.js";
import type { CounterKind } from "../src/core/card-counters.js";
import type { UnitKeys } from "../src/core/configuration.js";
import { type Purpose, SectorKeys, derivePurposeKey, deriveUpdateSeed } from "../src/credential/keys.js";
import { aes } from "./aes.js";

export interface SiteKey {
  key: Uint8Array;
  version: number;
}

export function sectorKeys({ key, version }: SiteKey, kind: CounterKind, sector: number): SectorKeys {
  return new SectorKeys(aes, derivePurposeKey(aes, key, version, kind), version, sector);
}

export function unitKeys({ key, version }: SiteKey, purposes: readonly Purpose[]): UnitKeys {
  const derived = purposes.map((purpose) => [purpose, toHex(derivePurposeKey(aes, key, version, purpose))]);
  return { version, ...Object.fromEntries(derived) };
}

/** The site's key pair for signing images. The public half is in hex, as a unit takes it. */
export function updateKeyPair({ key }: SiteKey): { secretKey: Uint8Array; publicKey: string } {
  const { p256, mapHashToField } = loadCurve();
  const secretKey = mapHashToField(deriveUpdateSeed(aes, key), p256.CURVE.n);
  return { secretKey, publicKey: toHex(p256.getPublicKey(secretKey, false).subarray(1)) };
}
