/** The words that say whether a card works. */

import { quote } from "../wording.js";
import { namesDoors } from "./headings.js";
import { BadValue } from "./report.js";
import { fold, foldedSet, plain } from "./words.js";

const YES = foldedSet(
  `yes, y, true, on, ja, wahr, oui, vrai, sí, verdadero, sim, verdadeiro, vero, waar, sant, kyllä, tosi, tak, prawda,
  igen, da, evet, ναι, да, так, истина, כן, نعم, 是, はい, 예`,
);
const NO = foldedSet(
  `no, n, false, off, nein, falsch, non, faux, falso, não, nee, onwaar, nej, nei, falskt, ei, epätosi, nie, fałsz,
  nem, ne, nu, hayır, όχι, нет, ні, ложь, לא, لا, 否, いいえ, 아니오`,
);
/** These mean the same under any heading, unlike yes and no. */
const WORKING = foldedSet(
  "enabled, enable, active, allowed, allow, valid, ok, aktiv, actif, activo, 启用, 正常, 有效",
);
const BARRED = foldedSet(
  `disabled, disable, inactive, deactivated, blocked, revoked, suspended, banned, denied, deny, lost, stolen,
  expired, invalid, cancelled, canceled, barred, terminated, resigned, ausgetreten, gekündigt,
  geblokkeerd, bloccato, gesperrt, inaktiv, verloren, inactif, bloqué, perdu, inactivo, bloqueado,
  禁用, 停用, 挂失, 注销, 无效, 过期`,
);

/** An empty cell is refused: in a column of ticks it means no, and in a column of exceptions it means yes. */
export function readEnabled(heading: string, cell: string): boolean {
  return worksOrNot(cell) ?? refuse(heading, cell);
}

export function worksOrNot(cell: string): boolean | undefined {
  return yesOrNo(cell) ?? stateWord(cell);
}

/** For a column such as "blocked". */
export function readDisabled(heading: string, cell: string): boolean {
  const working = stateWord(cell);
  return working === undefined ? readFlag(heading, cell) : !working;
}

export function readFlag(heading: string, cell: string): boolean {
  return cell !== "" && (yesOrNo(cell) ?? refuse(heading, cell));
}

export function saysBarred(cell: string): boolean {
  return stateWord(cell) === false;
}

export function isStateWord(cell: string): boolean {
  return worksOrNot(cell) !== undefined;
}

/** The cell, and what it lists. Spaces part only the names of doors: "not paid" does not list "paid". */
export function itemsOf(heading: string, cell: string): string[] {
  const text = plain(cell);
  const items = text.split(/[,;|]/).map((it) => it.trim());
  const isSpaced = items.length === 1 && namesDoors(heading);
  return [text, ...(isSpaced ? text.split(" ") : items).filter(Boolean).reverse()];
}

export function holdsAny(heading: string, cell: string, values: string[]): boolean {
  const items = itemsOf(heading, cell.toLowerCase());
  return values.some((value) => items.includes(plain(value.toLowerCase())));
}

export function yesOrNo(cell: string): boolean | undefined {
  // An x is left out: it is a tick to some and a cross to others.
  if (/^([01](\.0+)?)$/.test(plain(cell))) return Number(plain(cell)) === 1;
  return lookUp(cell, YES, NO);
}

function stateWord(cell: string): boolean | undefined {
  return lookUp(cell, WORKING, BARRED);
}

function lookUp(cell: string, positive: Set<string>, negative: Set<string>): boolean | undefined {
  // Folding would hide the doubt in "active?" or the negation in "!active".
  if (!/^[\p{L}\p{M}]+$/u.test(plain(cell))) return undefined;
  const word = fold(cell);
  if (positive.has(word)) return true;
  return negative.has(word) ? false : undefined;
}

function refuse(heading: string, cell: string): never {
  const cause = cell === "" ? "is empty" : `has the unknown value ${quote(cell)}`;
  throw new BadValue(`column ${quote(heading)} ${cause}; write yes or no`);
}
