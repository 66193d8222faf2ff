/**
 * Only an `active` card works. A spreadsheet switches a card `off`, and a later one may switch it on again.
 * `lost` and `revoked` are decided at the hub, and end only by an act aimed at that card.
 */
export const CARD_STATES = ["active", "off", "lost", "revoked"] as const;

export type CardState = (typeof CARD_STATES)[number];
