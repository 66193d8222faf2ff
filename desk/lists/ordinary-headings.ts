/** Headings of what member lists commonly hold beside the cards, and that says nothing about who may come in. */

import { fold, foldedSet } from "./words.js";

const ORDINARY = foldedSet(`
  email, email address, mail, email adresse, courriel, correo, correo electrónico, epost, 邮箱, 电子邮件,
  phone, phone number, phone no, telephone, telephone number, tel, mobile, mobile number, mobile phone, cell,
  cell phone, home phone, work phone, fax, extension, telefon, telefonnummer, handy, mobil, portable, teléfono,
  móvil, telefoon, telefone, cellulare, телефон, 电话, 手机, 手机号,
  id, no, nr, number, member number, member no, member nr, member id, membership number, membership no,
  membership id, user id, customer number, customer id, employee number, employee no, employee id, staff number,
  staff id, student number, student id, mitgliedsnummer, mitgliedsnr, mitglieds id, personalnummer, kundennummer,
  numéro de membre, numéro d'adhérent, matricule, número de socio, lidnummer, medlemsnummer, 工号, 学号, 会员号, 编号,
  birthday, birth date, date of birth, dob, born, year of birth, birth year, age, geburtstag, geburtsdatum, geboren,
  geb, jahrgang, date de naissance, naissance, anniversaire, fecha de nacimiento, nacimiento, cumpleaños,
  data di nascita, data de nascimento, geboortedatum, verjaardag, födelsedatum, fødselsdato, syntymäaika,
  data urodzenia, datum narození, doğum tarihi, дата рождения, 生日, 出生日期, 生年月日, 생년월일,
  joined, joined on, joined at, join date, joining date, date joined, date of joining, member since, hired, hire date,
  registered on, registration date, signup date, created, created at, created on, date created, added, date added,
  updated, updated at, modified, last modified, last updated, last seen, last visit, last used, last login,
  issued on, issue date, date issued, eintritt, eintrittsdatum, beitritt, beitrittsdatum, mitglied seit, erstellt,
  date d'adhésion, date d'inscription, membre depuis, fecha de alta, fecha de ingreso, socio desde,
  data di iscrizione, lid sinds, inschrijfdatum, medlem sedan, 入会日期, 入职日期, 注册日期,
  gender, sex, title, salutation, pronouns, initial, initials, middle name, middle initial, nickname, geschlecht,
  anrede, titel, sexe, civilité, sexo, género, sesso, geslacht, kön, płeć, пол, 性别,
  address, street, city, town, county, country, postcode, postal code, zip, zip code, adresse, anschrift, strasse,
  straße, plz, ort, wohnort, land, ville, pays, code postal, dirección, ciudad, país, código postal, woonplaats, 地址,
  department, dept, team, company, organisation, organization, job title, position, role, class, grade, category,
  membership type, member type, language, abteilung, firma, klasse, sprache, département, departamento, afdeling, 部门, 班级,
  newsletter, mailing list, photo consent, shirt size, t-shirt size, colour, color`);

/** Ordinary with a number or a name, but with yes and no they are doors. */
const PLACES = foldedSet(
  "office, room, building, floor, location, locker, büro, raum, spind, bureau, oficina",
);

/** Free text. A cell that says only "lost" is still noticed there. */
const REMARKS = foldedSet(`comment, comments, remark, remarks, description, memo, bemerkung, bemerkungen,
  kommentar, notiz, notizen, commentaire, remarque, remarques, comentario, observaciones, notas, opmerking, 备注`);

/** A heading that begins with "note" is how a user says that the column is only a remark. */
export function isNote(heading: string): boolean {
  return /^notes?(?![a-z])/i.test(heading);
}

export function namesPlace(heading: string): boolean {
  return PLACES.has(fold(heading));
}

export function isOrdinary(heading: string): boolean {
  const folded = fold(heading.replace(/\([^()]*\)$/, "")).replace(/\d$/, "");
  return isNote(heading) || ORDINARY.has(folded) || REMARKS.has(folded);
}
