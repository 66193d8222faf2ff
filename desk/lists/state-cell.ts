/** The words that say whether a card works. */

import { quote } from "../wording.js";
import { BadValue } from "./report.js";
import { fold, foldedSet, plain } from "./words.js";

const YES = foldedSet("yes, y, true, on, ja, wahr, oui, vrai, sí, verdadero, 是");
const NO = foldedSet("no, n, false, off, nein, falsch, non, faux, falso, 否");
/** These mean the same under any heading, unlike yes and no. */
const WORKING = foldedSet(
  "enabled, enable, active, allowed, allow, valid, ok, aktiv, actif, activo, 启用, 正常, 有效",
);
const BARRED = foldedSet(
  `disabled, disable, inactive, deactivated, blocked, revoked, suspended, banned, denied, deny, lost, stolen,
  expired, invalid, cancelled, canceled, gesperrt, inaktiv, verloren, inactif, bloqué, perdu, inactivo, bloqueado,
  禁用, 停用, 挂失, 注销, 无效, 过期`,
);

/** An empty cell is refused: in a column of ticks it means no, and in a column of exceptions it means yes. */
export function readEnabled(heading: string, cell: string): boolean {
  return yesOrNo(cell) ?? stateWord(cell) ?? refuse(heading, cell);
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

function yesOrNo(cell: string): boolean | undefined {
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
