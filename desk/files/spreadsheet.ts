/** Cells that a spreadsheet opens without running or rewriting them. The admin page uses this too. */

const FORMULA_START = /^[=+\-@＝＋－＠]/;
const OUTER_SPACE = /^\s|\s$/;
const CONSTANT = /^(true|false|#.+[!?]|#n\/a)$/i;
const LETTERS_IN_VALUES =
  /jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?|[ap]m|[et年月日]/gi;

/** Whether a spreadsheet would take this for a number, a date or a time: 007, 12E45678, 1DEC2024. */
function looksNumeric(text: string): boolean {
  return /\d/.test(text) && !/\p{L}/u.test(text.replace(LETTERS_IN_VALUES, ""));
}

/** The prefix keeps the cell text, and tells an import that digits alone are hex. */
export function spreadsheetUid(uid: string): string {
  return looksNumeric(uid) ? `0x${uid}` : uid;
}

/** Puts an apostrophe before text that a spreadsheet would run as a formula, convert or trim. */
export function spreadsheetText(text: string): string {
  return needsGuard(text) ? `'${text}` : text;
}

/** The text of a record's field, guarded as its name requires. */
export function spreadsheetField(name: string, text: string): string {
  return name === "uid" || name === "lostUid" ? spreadsheetUid(text) : spreadsheetText(text);
}

/** The inverse of `spreadsheetText`. An apostrophe that guards nothing, as in 't Hooft, stays. */
export function fromSpreadsheetText(cell: string): string {
  return cell.startsWith("'") && needsGuard(cell) ? cell.slice(1) : cell;
}

/** Looks past apostrophes, so that text which resembles a guarded cell gets a guard of its own. */
function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, "");
  return FORMULA_START.test(bare) || OUTER_SPACE.test(bare) || CONSTANT.test(bare) || looksNumeric(bare);
}
