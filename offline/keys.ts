/** The keys that derive from a site key. No unit runs this, as no unit holds the site key. */

import { loadCurve } from "#curve";
import { joinBytes, toHex } from "../src/bytes.js";
import { checkInteger } from "../src/check.js";
import type { CounterKind } from "../src/core/card-counters.js";
import type { UnitKeys } from "../src/core/configuration.js";
import { Cmac } from "../src/credential/cmac.js";
import { type Purpose, SectorKeys, derivePurposeKey, deriveUpdateSeed } from "../src/credential/keys.js";
import { encodeUtf8 } from "../src/utf8.js";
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

export const LAST_GENERATION = 0xffff;

/** A unit's key for its hub. A replacement keeps the name and takes the next generation, which shuts the old unit out. */
export function ownKey({ key, version }: SiteKey, name: string, generation = 1): string {
  checkInteger("generation", generation, 1, LAST_GENERATION);
  const root = new Cmac(aes, key).diversify(joinBytes(encodeUtf8("wicket own"), [version]));
  return toHex(new Cmac(aes, root).tag(encodeUtf8(`${generation} ${name}`)));
}

/** The site's key pair for signing images. The public half is in hex, as a unit takes it. */
export function updateKeyPair({ key }: SiteKey): { secretKey: Uint8Array; publicKey: string } {
  const { p256, mapHashToField } = loadCurve();
  const secretKey = mapHashToField(deriveUpdateSeed(aes, key), p256.CURVE.n);
  return { secretKey, publicKey: toHex(p256.getPublicKey(secretKey, false).subarray(1)) };
}
