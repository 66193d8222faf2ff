/** The console's certificate, which the hub signs itself. */

import { X509Certificate, createPrivateKey, generateKeyPairSync } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { makePrivateFolder, writeOutputFile } from "../../desk/files/disk.js";
import { messageOf } from "../../src/check.js";
import type { Tls } from "../options.js";
import { hubFolder } from "../paths.js";
import { makeCertificate, pemOf } from "../x509.js";

const DAY_MS = 24 * 3600_000;
/** Apple's systems refuse one that lasts longer than 825 days. */
const VALID_DAYS = 800;
const RENEW_DAYS = 30;
const NAME = "Wicket hub";

/** Keeps it in the hub's folder, since each browser must be told once to accept it. */
export function ownCertificate(folder: string, names: string[], log: (line: string) => void): Tls {
  const path = join(hubFolder(folder), "certificate.pem");
  let pem = existsSync(path) ? readFileSync(path, "utf8") : "";
  if (!isGood(pem)) {
    pem = selfSigned(names);
    try {
      makePrivateFolder(hubFolder(folder));
      writeOutputFile(path, pem, { secret: true });
    } catch (error) {
      log(`${messageOf(error)}. Browsers will ask about the certificate again after the next start.`);
    }
  }
  return { cert: pem, key: pem };
}

function isGood(pem: string): boolean {
  try {
    const certificate = new X509Certificate(pem);
    const isInDate = Date.parse(certificate.validTo) >= Date.now() + RENEW_DAYS * DAY_MS;
    return isInDate && certificate.checkPrivateKey(createPrivateKey(pem));
  } catch {
    return false;
  }
}

/** The certificate and its key, as PEM. */
function selfSigned(names: string[]): string {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const [from, until] = [-1, VALID_DAYS].map((days) => new Date(Date.now() + days * DAY_MS));
  const order = { subject: NAME, publicKey, issuer: NAME, issuerKey: privateKey, from, until, names };
  return makeCertificate(order) + pemOf(privateKey);
}
