/** The topics of a site. Names that go into them hold no wildcard, and nothing that a template would run. */

const MAX_PREFIX = 64;

export type UnitTopic =
  "availability" | "state" | "ledger" | "tap" | "result" | "command" | "replay" | "acknowledge";

export function isUnitName(name: unknown): name is string {
  return typeof name === "string" && /^[\w-]{1,32}$/.test(name);
}

export function checkPrefix(name: string, value: unknown): string {
  if (typeof value === "string" && value.length <= MAX_PREFIX && value.split("/").every(isUnitName))
    return value;
  throw new RangeError(
    `${name} is words of 1 to 32 letters, digits, - and _, with / between them, and at most ${MAX_PREFIX} characters`,
  );
}

export function unitTopic(prefix: string, unit: string, topic: UnitTopic): string {
  return `${prefix}/units/${unit}/${topic}`;
}

/** Of the list that the site shares, or of one unit's own. */
export function listTopic(prefix: string, part: number | "head", unit?: string): string {
  return unit === undefined ? `${prefix}/list/${part}` : `${prefix}/units/${unit}/list/${part}`;
}

/** The unit's name to the broker and to Home Assistant. */
export function nodeId(prefix: string, unit: string): string {
  return `${prefix.replaceAll("/", "_")}_${unit}`;
}
