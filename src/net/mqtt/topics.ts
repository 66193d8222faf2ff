/** The topics of a site. Names that go into them hold no wildcard, and nothing that a template would run. */

export const MAX_PREFIX = 64;

/** What a unit publishes under its name, and what it listens to there besides its own list. */
export const UNIT_WRITES = Object.freeze([
  "availability",
  "state",
  "ledger",
  "tap",
  "result",
  "revoked",
  "reply",
  "signed-state",
  "signed-ledger",
] as const);
export const UNIT_LISTENS = Object.freeze(["command", "replay", "acknowledge", "request"] as const);

export type UnitTopic = (typeof UNIT_WRITES | typeof UNIT_LISTENS)[number];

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
