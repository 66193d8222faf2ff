/** The embedded broker's TLS. Units hold the authority's certificate, so the broker's own can follow its addresses. */

import { type KeyObject, X509Certificate, createPrivateKey, generateKeyPairSync } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../desk/errors.js";
import { syncFolder, writeOutputFile } from "../../desk/files/disk.js";
import { messageOf } from "../../src/check.js";
import type { Tls } from "../options.js";
import { makeCertificate, pemOf } from "../x509.js";

/** At the top of the site's folder, so that a backup holds it. */
export const AUTHORITY_FILE = "broker-authority.pem";

const AUTHORITY = "Wicket site";
/** A unit whose clock is wrong must still connect, as the hub is what sets it. */
const ALWAYS = { from: new Date("1970-01-01T00:00:00Z"), until: new Date("2049-12-31T23:59:59Z") };

/** A unit takes only RSA from a broker. */
const newKeys = (): { publicKey: KeyObject; privateKey: KeyObject } =>
  generateKeyPairSync("rsa", { modulusLength: 2048 });

export class Authority {
  /** As PEM. */
  readonly certificate: string;
  readonly #key: KeyObject;
  readonly #brokerKeys = newKeys();

  constructor(siteFolder: string) {
    const path = join(siteFolder, AUTHORITY_FILE);
    if (!existsSync(path)) {
      const { publicKey, privateKey } = newKeys();
      const order = { subject: AUTHORITY, publicKey, issuer: AUTHORITY, issuerKey: privateKey, ...ALWAYS };
      writeOutputFile(path, makeCertificate(order) + pemOf(privateKey), { secret: true });
      syncFolder(siteFolder);
    }
    try {
      const pem = readFileSync(path, "utf8");
      this.certificate = new X509Certificate(pem).toString();
      this.#key = createPrivateKey(pem);
    } catch (error) {
      throw new InputError(
        `${path} is damaged (${messageOf(error)}); take it from a backup, or delete it and connect each board again`,
      );
    }
  }

  certify(names: string[]): Tls {
    const { publicKey, privateKey } = this.#brokerKeys;
    const order = { subject: "Wicket broker", publicKey, issuer: AUTHORITY, issuerKey: this.#key, names };
    return { cert: makeCertificate({ ...order, ...ALWAYS }), key: pemOf(privateKey) };
  }
}
