/** What a grant can name besides a door. No unit's name has an asterisk. The console uses this too. */

/** Also the doors that are added later. */
export const EVERY_DOOR = "*";
/** The hours in which a card may buy. */
export const TILLS = "*tills";

export function placeText(place: string): string {
  return place === EVERY_DOOR ? "Every door" : place === TILLS ? "Tills" : place;
}
