import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import type { SiteKey } from "../../offline/keys.js";
import { fromHex, toHex } from "../../src/bytes.js";
import { checkInteger } from "../../src/check.js";
import { LAST_KEY_VERSION, SITE_KEY_BYTES } from "../../src/credential/keys.js";
import { InputError } from "../errors.js";
import { readTextFile } from "../files/text.js";

export const SITE_KEY_FILE = "site.key";
const FORMAT = "wicket-site-key";
const FORMAT_VERSION = 1;
const MAX_BYTES = 4096;

/** Never overwrites a key, as every card of the site would stop working. */
export function createSiteKey(path: string): SiteKey {
  const key = new Uint8Array(randomBytes(SITE_KEY_BYTES));
  const file = { format: FORMAT, formatVersion: FORMAT_VERSION, keyVersion: 1, key: toHex(key) };
  writeFileSync(path, `${JSON.stringify(file, undefined, 2)}\n`, { flag: "wx", mode: 0o600, flush: true });
  return { key, version: file.keyVersion };
}

/** Its errors never quote the file. */
export function readSiteKey(path: string): SiteKey {
  const text = readTextFile(path, MAX_BYTES, "site key");
  try {
    const { format, formatVersion, keyVersion, key } = JSON.parse(text);
    if (format === FORMAT && formatVersion > FORMAT_VERSION) {
      throw new InputError(`${path} was made by a newer Wicket; update this one`);
    }
    if (format !== FORMAT || formatVersion !== FORMAT_VERSION || key.length !== 2 * SITE_KEY_BYTES)
      throw new RangeError();
    return { key: fromHex(key), version: checkInteger("keyVersion", keyVersion, 1, LAST_KEY_VERSION) };
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is no site key, or is damaged; restore it from your backup`);
  }
}
