/** The unit counts minor units and knows no currency, so where the point goes is this browser's choice. */

const KEY = "wicket.decimals";

export function decimals(): number {
  return Number(localStorage.getItem(KEY) ?? 2);
}

export function setDecimals(places: string): void {
  localStorage.setItem(KEY, places);
}

export function money(minorUnits: unknown): string {
  return (Number(minorUnits) / 10 ** decimals()).toFixed(decimals());
}

/** Nine digits, which is less than a card can hold. */
export const MAX_TYPED = 999_999_999;

export function parseMoney(text: string): number | undefined {
  return parseAmount(text, decimals());
}

/** Takes a point or a comma. Undefined for anything else, and for too many decimals, as in a grouped 1,000. */
export function parseAmount(text: string, places: number): number | undefined {
  const [, whole, fraction = ""] = /^(?=.*\d)(\d*)(?:[.,](\d*))?$/.exec(text.trim()) ?? [];
  if (whole === undefined || fraction.length > places) return undefined;
  return Number(whole + fraction.padEnd(places, "0"));
}
