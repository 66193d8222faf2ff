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
