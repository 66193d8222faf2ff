import type { CertificateManager } from "ssl/session";
import X509 from "x509";

const DNS_NAME = 2;
const IP_ADDRESS = 7;
const DER_INTEGER = 2;

/**
 * The SDK's ECDSA takes any r and s, even 0. It also joins them unpadded and cuts them apart again at the
 * order's length, so r must fill that.
 */
function isInRange(signature: Uint8Array, order: bigint): boolean {
  const integerAt = (at: number): bigint =>
    signature[at] === DER_INTEGER && signature[at + 1] < 0x80 && signature[at + 2] < 0x80
      ? signature
          .subarray(at + 2, at + 2 + signature[at + 1])
          .reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n)
      : 0n;
  const [r, s] = [integerAt(2), integerAt(4 + signature[3])];
  return signature[1] < 0x80 && r > order >> 8n && r < order && s > 0n && s < order;
}

/**
 * Whether `ca` itself signed this certificate for this host. The SDK's check passes over a link of a chain
 * whose signature is wrong, and takes the date from a clock that we never set.
 */
export function isTrusted(
  manager: CertificateManager,
  leaf: Uint8Array,
  { ca, host, unixMs }: { ca: string; host: string; unixMs: number | undefined },
): boolean {
  const decoded = X509.decode(leaf);
  const { from, to } = X509.decodeTBS(decoded.tbs).validity;
  if (unixMs !== undefined && !(from <= unixMs && unixMs <= to)) return false;
  const named = X509.decodeSAN(leaf)?.some(({ tag, value }) =>
    tag === IP_ADDRESS
      ? new Uint8Array(value as ArrayBuffer).join(".") === host
      : tag === DNS_NAME && (value as string).toLowerCase() === host.toLowerCase(),
  );
  const authority = (Uint8Array as unknown as { fromBase64(text: string): Uint8Array }).fromBase64(ca);
  const key = X509.decodeSPKI(authority);
  if (key.curve && !isInRange(decoded.sig, key.curve.n)) return false;
  return named === true && Boolean(manager._verify(key, decoded));
}
