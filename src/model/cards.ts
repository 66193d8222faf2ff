/** A listed card's fields: as the firmware holds them, and as callers and files give them. */

export const MAX_NAME_BYTES = 96;

export interface Card {
  /** The first byte that the card sends is the most significant. */
  uid: number;
  name: string;
  enabled: boolean;
  /** Imported with an ambiguous UID, and not yet matched to a real card. */
  unbound: boolean;
  /** 0 for none. */
  schedule: number;
  /** Days since 1970. */
  fromDay: number | undefined;
  untilDay: number | undefined;
}

export type CardDetails = Omit<Card, "uid">;

export const NEW_CARD: Readonly<CardDetails> = Object.freeze({
  name: "",
  enabled: true,
  unbound: false,
  schedule: 0,
  fromDay: undefined,
  untilDay: undefined,
});

export interface CardJson {
  /** 8 upper-case hex digits, in the order that the card sends them. */
  uid: string;
  /** At most 96 bytes of UTF-8. */
  name: string;
  enabled: boolean;
  schedule?: string;
  /** YYYY-MM-DD, local and inclusive. */
  from?: string;
  until?: string;
  /** One of several cards that a shortened esp-rfid UID may stand for. */
  unbound?: true;
}

export type CardField = keyof CardJson;

/** In the order of a list's CSV columns. Each is paired with the field of `Card` that holds it. */
export const CARD_FIELDS = Object.keys({
  uid: "uid",
  name: "name",
  enabled: "enabled",
  schedule: "schedule",
  from: "fromDay",
  until: "untilDay",
  unbound: "unbound",
} satisfies Record<CardField, keyof Card>) as readonly CardField[];
