/** In UTF-16 units, so that any name of a site's unit fits. */
export const MAX_UNIT_NAME = 64;

export function checkUnitName(name: unknown): string {
  if (typeof name === "string" && name.length <= MAX_UNIT_NAME && [...name].every((it) => it >= " "))
    return name.trim();
  throw new RangeError(`a unit's name is one line of at most ${MAX_UNIT_NAME} characters`);
}
