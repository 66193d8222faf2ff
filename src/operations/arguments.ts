/** A caller's arguments: plain JSON, and not yet checked. */
export type Arguments = Readonly<Record<string, unknown>>;

export function checkArguments(args: unknown): Arguments {
  if (typeof args === "object" && args !== null && !Array.isArray(args)) return args as Arguments;
  throw new RangeError("expected a JSON object");
}

/**
 * Refuses a field at the wrong depth, which would be ignored: the JSON reader allows an operation's names at
 * any depth.
 */
export function checkFields(args: Arguments, names: readonly string[]): void {
  const stray = Object.keys(args).find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new RangeError(`"${stray.slice(0, 40)}" does not belong here; use ${names.join(", ")}`);
}
