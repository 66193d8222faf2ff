/** `#curve` on Node. P-256 is slow to load and only firmware updates need it, so it is loaded at first use. */

import { createRequire } from "node:module";
import type { Curve } from "./curve.js";

const load = createRequire(import.meta.url);

export function loadCurve(): Curve {
  return {
    p256: load("@noble/curves/nist").p256,
    mapHashToField: load("@noble/curves/abstract/modular").mapHashToField,
  };
}
