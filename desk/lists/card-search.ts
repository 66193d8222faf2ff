/** Finds cards by what a person types: a name, or a UID in any spelling. It needs no Node API, so a page can import it. */

import { originalsOf } from "../../src/mifare/short-uid.js";
import { formatUid, uidFromBytes, uidToBytes } from "../../src/mifare/uid.js";
import { bare, fold } from "./words.js";

export interface Searchable {
  /** 8 upper-case hex digits. */
  uid: string;
  name?: string;
}

const TWO_BYTES = 2 ** 16;
const THREE_BYTES = 2 ** 24;
const FOUR_BYTES = 2 ** 32;
/** A fob may carry the whole number in front of its two parts, as in 0468453356 236,02028. */
const TWO_PARTS = /^(?:(\d{10}) )?(\d{1,5})(?: ?[,;:/.-] ?| )(\d{1,5})$/;
const BYTE_SEPARATOR = / ?[:,-] ?| /;

const reversed = (uid: number): number => uidFromBytes(uidToBytes(uid).reverse());
const hexOnly = (text: string): string => text.replace(/0x|[ :,-]/gi, "").toUpperCase();

/** A 26-bit reader drops the first byte or the last. */
function withAnyFourthByte(three: number): number[] {
  return Array.from({ length: 256 }, (_, byte) => [byte * THREE_BYTES + three, three * 256 + byte]).flat();
}

function readAsHex(text: string): number[] {
  const bytes = text.replace(/0x/gi, "").split(BYTE_SEPARATOR);
  const digits = bytes.length === 4 ? bytes.map((it) => it.padStart(2, "0")).join("") : hexOnly(text);
  if (/^[0-9a-f]{8}$/i.test(digits)) return [parseInt(digits, 16)];
  if (!/^[0-9a-f]{6,7}$/i.test(digits)) return [];
  const number = parseInt(digits, 16);
  return [...originalsOf(digits), ...(digits.length === 6 ? withAnyFourthByte(number) : [number])];
}

function readAsParts(high: number, low: number): number[] {
  if (high >= TWO_BYTES || low >= TWO_BYTES) return [];
  return high < 256 ? withAnyFourthByte(high * TWO_BYTES + low) : [high * TWO_BYTES + low];
}

function readAsDecimal(text: string): number[] {
  const [, whole, high, low] = TWO_PARTS.exec(text) ?? [];
  if (whole) return readAsDecimal(whole);
  if (high) return readAsParts(Number(high), Number(low));
  const digits = text.replace(/[ .,']/g, "");
  if (!/^\d{6,10}$/.test(digits)) return [];
  const number = Number(digits);
  const joined = digits.length === 8 && number < 256e5;
  return [
    ...(number < THREE_BYTES ? withAnyFourthByte(number) : number < FOUR_BYTES ? [number] : []),
    ...(joined ? readAsParts(Number(digits.slice(0, 3)), Number(digits.slice(3))) : []),
  ];
}

/**
 * Every UID that `query` may stand for, in hex: a few thousand at most. It is for looking up only. A card is never
 * listed by one of these, as most are some other card's.
 */
export function uidsSpelledBy(query: string): Set<string> {
  const text = bare(query);
  const uids = [...readAsHex(text), ...readAsDecimal(text)];
  return new Set([...uids, ...uids.map(reversed)].map(formatUid));
}

/** A card matches by all the words of `query` in its name, by a spelling of its UID, or by a part of its hex. */
export function cardMatcher(query: string): (card: Searchable) => boolean {
  const text = bare(query);
  if (text === "") return () => true;
  const spelled = uidsSpelledBy(text);
  const part = hexOnly(text);
  const words = text.split(" ").map(fold).filter(Boolean);
  // Some fobs carry only the five digits that follow the facility code.
  const cardNumber = /^\d{5}$/.test(text) ? Number(text) : undefined;
  const endsWithCardNumber = (uid: number): boolean =>
    uid % TWO_BYTES === cardNumber || reversed(uid) % TWO_BYTES === cardNumber;
  function hasName(name: string): boolean {
    const folded = fold(name);
    return words.length > 0 ? words.every((word) => folded.includes(word)) : name.includes(text);
  }
  return ({ uid, name = "" }) =>
    spelled.has(uid) ||
    (part !== "" && uid.includes(part)) ||
    (cardNumber !== undefined && endsWithCardNumber(parseInt(uid, 16))) ||
    hasName(name);
}

/** As a phone book does, with "Member 9" before "Member 10", and the cards that have no name last. */
export function sortedByName<Card extends Searchable>(cards: Iterable<Card>, locale?: string): Card[] {
  const { compare } = new Intl.Collator(locale, { numeric: true });
  return [...cards].sort(
    (a, b) =>
      Number(!a.name) - Number(!b.name) || compare(a.name ?? "", b.name ?? "") || (a.uid < b.uid ? -1 : 1),
  );
}
