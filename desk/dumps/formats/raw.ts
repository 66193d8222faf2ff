/** The memory byte for byte, as libnfc, Proxmark3 and most other tools save it. */

import { InputError } from "../../errors.js";
import { counted } from "../../wording.js";
import { COPY_AGAIN } from "../wording.js";
import type { Parsed } from "./format.js";
import { dumpOfLength } from "./length.js";

export function parseRaw(bytes: Uint8Array): Parsed {
  const parsed = dumpOfLength({ bytes, known: new Uint8Array(bytes.length).fill(1) });
  if (parsed) return parsed;
  throw new InputError(
    `a raw MIFARE Classic dump has 320, 1024 or 4096 bytes, but this has ${counted(bytes.length, "byte")}: ` +
      `it is cut short or from another type of card; check the type, or ${COPY_AGAIN}`,
  );
}
