/** A certificate that the hub signs itself. Node can sign and read one, but not lay one out. */

import { X509Certificate, generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { isIPv4 } from "node:net";
import { join } from "node:path";
import { makePrivateFolder, writeOutputFile } from "../../desk/files/disk.js";
import type { Tls } from "../options.js";
import { hubFolder } from "../paths.js";

const DAY_MS = 24 * 3600_000;
/** Apple's systems refuse one that lasts longer than 825 days. */
const VALID_DAYS = 800;
const RENEW_DAYS = 30;

const TAG = { integer: 2, bits: 3, octets: 4, utf8: 12, time: 23, sequence: 0x30, set: 0x31 };
const CONTEXT = { dnsName: 0x82, address: 0x87, version: 0xa0, extensions: 0xa3 };
const OID = {
  ecdsaWithSha256: "06082a8648ce3d040302",
  commonName: "0603550403",
  altNames: "0603551d11",
  extendedUsage: "0603551d25",
  serverAuth: "06082b06010505070301",
};

/** Keeps it in the hub's folder, since each browser must be told once to accept it. */
export function ownCertificate(folder: string, names: string[]): Tls {
  const path = join(hubFolder(folder), "certificate.pem");
  let pem = existsSync(path) ? readFileSync(path, "utf8") : undefined;
  if (!pem || Date.parse(new X509Certificate(pem).validTo) < Date.now() + RENEW_DAYS * DAY_MS) {
    makePrivateFolder(hubFolder(folder));
    writeOutputFile(path, (pem = selfSigned(names)), { secret: true });
  }
  return { cert: pem, key: pem };
}

/** The certificate and its key, as PEM. */
function selfSigned(names: string[]): string {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const serial = Buffer.concat([Buffer.of(1), randomBytes(15)]);
  const algorithm = sequence(oid("ecdsaWithSha256"));
  const subject = sequence(
    der(TAG.set, sequence(oid("commonName"), der(TAG.utf8, Buffer.from("Wicket hub")))),
  );
  const altNames = [...new Set(names)]
    .filter((name) => !name.includes(":"))
    .map((name) =>
      isIPv4(name)
        ? der(CONTEXT.address, Buffer.from(name.split(".").map(Number)))
        : der(CONTEXT.dnsName, Buffer.from(name)),
    );
  const extensions = sequence(
    sequence(oid("altNames"), der(TAG.octets, sequence(...altNames))),
    sequence(oid("extendedUsage"), der(TAG.octets, sequence(oid("serverAuth")))),
  );
  const signed = sequence(
    der(CONTEXT.version, der(TAG.integer, Buffer.of(2))),
    der(TAG.integer, serial),
    algorithm,
    subject,
    sequence(timeIn(-1), timeIn(VALID_DAYS)),
    subject,
    publicKey.export({ type: "spki", format: "der" }),
    der(CONTEXT.extensions, extensions),
  );
  const signature = der(TAG.bits, Buffer.of(0), sign("sha256", signed, privateKey));
  const certificate = new X509Certificate(sequence(signed, algorithm, signature));
  return certificate.toString() + privateKey.export({ type: "pkcs8", format: "pem" });
}

function der(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size =
    length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...size), body]);
}

function sequence(...parts: Buffer[]): Buffer {
  return der(TAG.sequence, ...parts);
}

function oid(name: keyof typeof OID): Buffer {
  return Buffer.from(OID[name], "hex");
}

/** As YYMMDDHHMMSSZ, which serves until 2049. */
function timeIn(days: number): Buffer {
  const digits = new Date(Date.now() + days * DAY_MS).toISOString().replace(/\D/g, "");
  return der(TAG.time, Buffer.from(`${digits.slice(2, 14)}Z`));
}
