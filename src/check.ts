/** Argument checks. Their messages name the cause, and never show bytes, which may be a key. */

export function checkInteger(name: string, value: unknown, min: number, max: number): number {
  if (Number.isInteger(value) && (value as number) >= min && (value as number) <= max) return value as number;
  const given = typeof value === "number" ? `, not ${value}` : "";
  throw new RangeError(`${name} must be a whole number from ${min} to ${max}${given}`);
}

export function checkBytes(name: string, value: unknown, length: number): Uint8Array {
  if (value instanceof Uint8Array && value.length === length) return value;
  throw new RangeError(`${name} must be a Uint8Array of ${length} bytes`);
}

export function checkChoice<T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new RangeError(`${name} must be one of: ${choices.join(", ")}`);
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value === "boolean") return value;
  throw new RangeError(`${name} must be true or false`);
}

export function checkList(name: string, value: unknown, max: number): unknown[] {
  if (Array.isArray(value) && value.length <= max) return value;
  throw new RangeError(`${name} must be a list of at most ${max}`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
