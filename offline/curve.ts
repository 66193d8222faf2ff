/** `#curve` on XS, which cannot load a module on demand. Node gets curve-node.ts. */

import { mapHashToField } from "@noble/curves/abstract/modular";
import { p256 } from "@noble/curves/nist";

export interface Curve {
  p256: typeof p256;
  mapHashToField: typeof mapHashToField;
}

export function loadCurve(): Curve {
  return { p256, mapHashToField };
}
