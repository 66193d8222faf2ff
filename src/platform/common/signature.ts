import Curve from "curve";
import ECDSA from "ecdsa";
import ECPoint from "ecp";

const NUMBER_BYTES = 32;

function numberAt(bytes: Uint8Array, index: 0 | 1): bigint {
  const { buffer } = bytes.slice(index * NUMBER_BYTES, (index + 1) * NUMBER_BYTES);
  return (BigInt as unknown as { fromArrayBuffer(buffer: ArrayBuffer): bigint }).fromArrayBuffer(buffer);
}

/** As `AppSlots.verify`. */
export function verifySignature(publicKey: Uint8Array, digest: Uint8Array, signature: Uint8Array): boolean {
  const curve = new Curve("secp256r1");
  // The SDK leaves this check out, and without it a signature of zeros could pass for any image.
  if ([numberAt(signature, 0), numberAt(signature, 1)].some((it) => it === 0n || it >= curve.n)) return false;
  const key = new ECPoint(numberAt(publicKey, 0), numberAt(publicKey, 1));
  return new ECDSA(key, curve).verify(digest.slice().buffer, signature.slice().buffer);
}
