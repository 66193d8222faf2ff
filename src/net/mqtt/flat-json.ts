import { type Arguments, checkArguments } from "../../operations/arguments.js";
import { decodeUtf8 } from "../../utf8.js";

export const MAX_REQUEST_BYTES = 256;

/**
 * Parses one small, untrusted object with no nesting and no escapes. The text is checked before `JSON.parse`,
 * because XS keeps each new name for good, and parses nesting on its small stack.
 */
export function parseFlatJson(payload: Uint8Array, names: readonly string[]): Arguments {
  const refusal = (): Error =>
    new RangeError(
      `send one flat JSON object of at most ${MAX_REQUEST_BYTES} bytes, with ${names.join(", ")}`,
    );
  if (payload.length > MAX_REQUEST_BYTES) throw refusal();
  const text = decodeUtf8(payload);
  if (text.includes("\\") || text.includes("[") || text.lastIndexOf("{") !== text.indexOf("{"))
    throw refusal();
  const parts = text.split('"');
  for (let at = 2; at < parts.length; at += 2) {
    if (parts[at].trimStart().startsWith(":") && !names.includes(parts[at - 1])) throw refusal();
  }
  try {
    return checkArguments(JSON.parse(text));
  } catch {
    throw refusal();
  }
}
