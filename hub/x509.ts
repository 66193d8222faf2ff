/** Certificates that the hub makes itself. Node can sign and read one, but not lay one out. */

import { type KeyObject, X509Certificate, randomBytes, sign } from "node:crypto";
import { isIPv4 } from "node:net";

const TAG = {
  boolean: 1,
  integer: 2,
  bits: 3,
  octets: 4,
  null: 5,
  utf8: 12,
  time: 23,
  sequence: 0x30,
  set: 0x31,
};
const CONTEXT = { dnsName: 0x82, address: 0x87, version: 0xa0, extensions: 0xa3 };
const OID = {
  ecdsaWithSha256: "06082a8648ce3d040302",
  rsaWithSha256: "06092a864886f70d01010b",
  commonName: "0603550403",
  altNames: "0603551d11",
  basicConstraints: "0603551d13",
  extendedUsage: "0603551d25",
  serverAuth: "06082b06010505070301",
};

export interface CertificateOrder {
  subject: string;
  publicKey: KeyObject;
  issuer: string;
  issuerKey: KeyObject;
  /** From 1950 to 2049. */
  from: Date;
  until: Date;
  /** A server's host names and IPv4 addresses. Without them it is an authority's certificate. */
  names?: string[];
}

/** As PEM. */
export function makeCertificate(order: CertificateOrder): string {
  const { subject, publicKey, issuer, issuerKey, from, until, names } = order;
  const algorithm =
    issuerKey.asymmetricKeyType === "rsa"
      ? sequence(oid("rsaWithSha256"), der(TAG.null))
      : sequence(oid("ecdsaWithSha256"));
  const signed = sequence(
    der(CONTEXT.version, der(TAG.integer, Buffer.of(2))),
    der(TAG.integer, Buffer.of(1), randomBytes(15)),
    algorithm,
    nameOf(issuer),
    sequence(timeOf(from), timeOf(until)),
    nameOf(subject),
    publicKey.export({ type: "spki", format: "der" }),
    der(CONTEXT.extensions, names ? serverExtensions(names) : authorityExtensions()),
  );
  const signature = der(TAG.bits, Buffer.of(0), sign("sha256", signed, issuerKey));
  return new X509Certificate(sequence(signed, algorithm, signature)).toString();
}

export function pemOf(privateKey: KeyObject): string {
  return privateKey.export({ type: "pkcs8", format: "pem" }) as string;
}

function serverExtensions(names: string[]): Buffer {
  const altNames = [...new Set(names)]
    .filter((name) => !name.includes(":"))
    .map((name) =>
      isIPv4(name)
        ? der(CONTEXT.address, Buffer.from(name.split(".").map(Number)))
        : der(CONTEXT.dnsName, Buffer.from(name)),
    );
  return sequence(
    sequence(oid("altNames"), der(TAG.octets, sequence(...altNames))),
    sequence(oid("extendedUsage"), der(TAG.octets, sequence(oid("serverAuth")))),
  );
}

function authorityExtensions(): Buffer {
  const yes = der(TAG.boolean, Buffer.of(0xff));
  return sequence(sequence(oid("basicConstraints"), yes, der(TAG.octets, sequence(yes))));
}

function nameOf(commonName: string): Buffer {
  return sequence(der(TAG.set, sequence(oid("commonName"), der(TAG.utf8, Buffer.from(commonName)))));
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

/** As YYMMDDHHMMSSZ. */
function timeOf(date: Date): Buffer {
  return der(TAG.time, Buffer.from(`${date.toISOString().replace(/\D/g, "").slice(2, 14)}Z`));
}
