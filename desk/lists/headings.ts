/** What the heading of a column means. */

import type { CardField } from "../../src/model/cards.js";
import { fold, foldedSet } from "./words.js";

/** What a heading or an option says about how UIDs are written. Absent means not stated. */
export interface UidStyle {
  base?: "hex" | "decimal";
  reversed?: boolean;
}

const SYNONYMS = {
  name: `name, full name, display name, holder, card holder, card holder name, holder name, owner, person, user,
    user name, member, member name, employee, employee name, staff name, student, student name,
    inhaber, nom, nombre, naam, nome, 姓名, 名字, 名称, 持卡人, 用户名`,
  givenName: "first name, given name, forename, vorname, prénom",
  familyName: "last name, family name, surname, nachname, apellido, apellidos",
  enabled: `enabled, enable, is enabled, active, is active, state, status, card state, card status, allowed,
    access, valid, aktiv, actif, statut, état, activo, estado, 状态, 启用`,
  disabled: `disabled, is disabled, inactive, blocked, is blocked, revoked, suspended, banned, lost,
    gesperrt, bloqué, bloqueado, 禁用, 停用, 挂失`,
  schedule:
    "schedule, schedule name, access schedule, time schedule, zeitplan, horaire, horario, 时段, 时间段",
  from: `from, from date, date from, valid from, valid since, since, start, starts, start date, not before,
    von, gültig ab, gültig von, début, date de début, desde, 开始日期, 生效日期`,
  until: `until, until date, to, to date, date to, valid until, valid to, valid till, valid through, valid thru,
    end, ends, end date, expires, expires on, expiry, expiry date, expiration, expiration date, not after,
    bis, gültig bis, ablaufdatum, fin, date de fin, hasta, 结束日期, 截止日期, 到期日期, 有效期, 有效期至`,
  unbound: "unbound",
} satisfies Record<Exclude<CardField, "uid"> | "givenName" | "familyName" | "disabled", string>;

export type Field = keyof typeof SYNONYMS;

const FIELD_BY_HEADING = new Map(
  Object.entries(SYNONYMS).flatMap(([field, list]) => [...foldedSet(list)].map((it) => [it, field as Field])),
);

/** From least to most certain: beside `uid`, a `card number` or an `id` is some other number. */
const UID_HEADINGS = [
  "id, number, serial, serial number, serial no",
  `card, card id, card number, card no, card nr, card serial, card serial number, fob, fob id, fob number, fob no,
    tag, tag id, badge, badge id, badge number, rfid, rfid tag, nfc id, karte, kartennummer, carte, tarjeta, 卡号`,
  "uid, card uid, tag uid, fob uid, rfid uid, nfc uid, mifare uid, karten uid, nuid, csn, 卡uid, 物理卡号",
].map(foldedSet);

const HEX = /hex(adecimal)?|十六进制/;
const DECIMAL = /dec(imal)?|十进制/;
const REVERSED = /rev(ersed?)?(bytes?)?(order)?|lsb(first)?|littleendian|反序|倒序/;

/** Matched against a folded heading. Short words must be all of it, or they would be found inside others. */
const RESTRICTING = new RegExp(
  [
    "expir|valid|until|enabl|disabl|activ(?!it)|block|revok|suspen|banned|stolen|denied|allow|permi|restrict",
    "authori|access|status|schedul|hours|weekday|timezone|door|cancel|terminat|leav(e|ing)|acctype",
    "^(start|end(s|date|time)|lost|locked|deleted|left)|(end|ends|lastday)$",
    "^(pin|pincode|days?|times?|shift|zones?|areas?|level)$",
    "gultig|ablauf|sperr|zutritt|caduc|venc|有效|期限|到期|过期|权限|禁|状态",
  ].join("|"),
);

/** Such a column matters unless it says no for everyone. */
const BARRING = new RegExp(
  [
    "barred|^(is)?(bann?|left|former|ex|removed|archived|frozen|paused|onhold)(member|on|at|date)?$|blacklist",
    "resign|expel|exclu|lapsed|overdue|unpaid|arrears|deceased|departure|^exit|^is(lost|locked|deleted)",
    "austritt|ausgetreten|ausgeschieden|kundig|verbot|verloren|radie|resili|^sortie|datedesortie|interdit",
    "^baja|fechadebaja|blocc|sospes|geblokkeerd|opgezegd|uitgeschreven|sparrad|zablok|заблок|退会|离职|黑名单",
  ].join("|"),
);

export function fieldOf(heading: string): Field | undefined {
  // A hint such as (YYYY-MM-DD) or (yes/no) does not change the meaning.
  const hint = /[([]([ymd ./-]+|y(es)?\/no?|optional|inclusive)[)\]]$/i;
  return FIELD_BY_HEADING.get(fold(heading.replace(hint, "")));
}

export function isNameField(meaning: string | undefined): boolean {
  return meaning === "name" || meaning === "givenName" || meaning === "familyName";
}

/** `certainty` is 0 if the heading does not name a UID column. */
export function uidHeading(
  heading: string,
): UidStyle & { certainty: number; noun: string; ordinal?: number } {
  const folded = fold(heading);
  const base = HEX.test(folded) ? "hex" : DECIMAL.test(folded) ? "decimal" : undefined;
  const reversed = REVERSED.test(folded) || undefined;
  const rest = folded.replace(base === "hex" ? HEX : DECIMAL, "").replace(REVERSED, "");
  const [, second, stem, digit] = /^(second|2nd)?(.*?)([1-9])?$/.exec(rest) ?? [];
  const noun = rest === "" && base ? "card" : stem;
  const ordinal = second ? 2 : Number(digit) || undefined;
  const certainty = UID_HEADINGS.findIndex((it) => it.has(noun)) + 1;
  // "Number 2" is too vague to be a second card.
  return { base, reversed, noun, ordinal, certainty: ordinal && certainty === 1 ? 0 : certainty };
}

export function looksRestricting(heading: string): boolean {
  return RESTRICTING.test(fold(heading));
}

export function looksBarring(heading: string): boolean {
  return BARRING.test(fold(heading));
}

/** The heading of a column whose cells name doors. */
export function listsDoors(heading: string): boolean {
  return /^((allowed)?doors?|zones?|areas?|rooms|turen?|portes?|puertas?|deuren|门)$/.test(fold(heading));
}

export function namesDoors(heading: string): boolean {
  return listsDoors(heading) || fold(heading).includes("door");
}

export function isFacilityHeading(heading: string): boolean {
  return /^(fc|fac|facility|(facility|fac|site)(code|id|no|number)|anlagencode|codesite)$/.test(
    fold(heading),
  );
}

/** 0 if the row cannot be a header. */
export function headerScore(cells: string[]): number {
  const certainty = cells.reduce((max, cell) => Math.max(max, uidHeading(cell).certainty), 0);
  return certainty && certainty + UID_HEADINGS.length * cells.filter(fieldOf).length;
}
