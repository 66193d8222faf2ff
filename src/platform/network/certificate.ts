import type { CertificateManager } from "ssl/session";
import X509 from "x509";

const DNS_NAME = 2;
const IP_ADDRESS = 7;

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
  return named === true && Boolean(manager._verify(X509.decodeSPKI(authority), decoded));
}
