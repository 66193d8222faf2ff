/**
 * What a sale was of, carried in its id: a till records the id, and has no room to know about baskets. The
 * cashier's page writes it, and the hub reads it.
 */

export interface Product {
  name: string;
  price: number;
}

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
const STEM_LENGTH = 15;
/** An id has 40 characters. A line takes three for its product, and one for a count of 1 to 64. */
const MAX_LINES = 6;
const BASKET_ID = /^web-[\w-]{11}:((?:[\w-]{4})+)$/;

export const PRODUCT_CODES = 64 ** 3;

/** Changes with the name and the price, so a sale keeps the price that it was made at. Ledgers hold it: never alter it. */
export function productCode({ name, price }: Product): number {
  let hash = 0x811c9dc5;
  for (const character of `${price} ${name}`)
    hash = Math.imul(hash ^ (character.codePointAt(0) ?? 0), 0x01000193);
  return ((hash >>> 18) ^ hash) & (PRODUCT_CODES - 1);
}

/** `randomId` begins with "web-". Of a longer basket, the lines of most value are kept. */
export function withBasket(randomId: string, lines: readonly (Product & { count: number })[]): string {
  const words = [...lines]
    .sort((a, b) => b.price * b.count - a.price * a.count)
    .slice(0, MAX_LINES)
    .map((line) => productCode(line) * 64 + Math.min(line.count, 64) - 1)
    .flatMap((word) => [18, 12, 6, 0].map((shift) => DIGITS[(word >> shift) & 63]));
  return words.length > 0 ? `${randomId.slice(0, STEM_LENGTH)}:${words.join("")}` : randomId;
}

/** Empty for any other id. */
export function basketIn(id = ""): { code: number; count: number }[] {
  const words = BASKET_ID.exec(id)?.[1].match(/.{4}/g) ?? [];
  return words.map((digits) => {
    const word = [...digits].reduce((sum, digit) => sum * 64 + DIGITS.indexOf(digit), 0);
    return { code: word >> 6, count: (word & 63) + 1 };
  });
}
