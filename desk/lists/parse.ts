import { quote } from "../wording.js";
import { sortedByUid, type SiteCard } from "./card.js";
import { parseChoice } from "./column-choice.js";
import { decodeText } from "./decode.js";
import { readBackup } from "./esp-rfid.js";
import { MAX_LIST_BYTES } from "./limits.js";
import type { TableObserver } from "./observer.js";
import { DATE_FORMATS, type ListOptions, UID_FORMATS, nameOptions } from "./options.js";
import { CardListError, Report } from "./report.js";
import { readTable, tableOfSheet } from "./table.js";
import { readTableList } from "./table-list.js";
import { isZip, readSheet } from "./workbook.js";

export interface ParsedCardList {
  /** In ascending order of UID. */
  cards: SiteCard[];
  format: "csv" | "xlsx" | "esp-rfid";
  /** If the file has a column for each door: those doors. It says nothing of the others. */
  doorColumns?: string[];
  warnings: string[];
}

/** A bracket alone may begin the title of a table. A backup under a pasted line is still reported as JSON. */
const LOOKS_LIKE_JSON = /^\s*(\{|\[\s*[{\]])|"type": ?"esp-rfid-userbackup"/;

/** Returns the whole list or throws a `CardListError`: never a part of it. */
export function parseCardList(
  bytes: Uint8Array,
  options: ListOptions = {},
  observer?: TableObserver,
): ParsedCardList {
  const named = (message: string): string => nameOptions(message, options.optionNames);
  try {
    const list = parse(bytes, options, observer);
    return { ...list, warnings: list.warnings.map(named) };
  } catch (error) {
    throw error instanceof CardListError ? new CardListError(named(error.message)) : error;
  }
}

function parse(bytes: Uint8Array, options: ListOptions, observer?: TableObserver): ParsedCardList {
  checkChoice("<uidFormat>", options.uidFormat, UID_FORMATS);
  checkChoice("<dateFormat>", options.dateFormat, DATE_FORMATS);
  if (bytes.length > MAX_LIST_BYTES)
    throw new CardListError(
      `the file is over ${MAX_LIST_BYTES / 2 ** 20} MiB; check that it is a card list, and delete unused columns`,
    );

  const report = new Report();
  const { cards, ...form } = readCards(bytes, options, report, observer);
  if (cards.length === 0) report.warn("the file gives no cards");
  return { cards: sortedByUid(cards), ...form, warnings: report.warnings };
}

function readCards(
  bytes: Uint8Array,
  options: ListOptions,
  report: Report,
  observer?: TableObserver,
): Omit<ParsedCardList, "warnings"> {
  const choices = (options.columns ?? []).map(parseChoice);
  if (isZip(bytes)) {
    const table = tableOfSheet(readSheet(bytes, options.sheet, report), choices, report, !!observer);
    return { format: "xlsx", ...readTableList(table, choices, options, report, observer) };
  }
  if (options.sheet !== undefined) throw new CardListError("the file is no workbook; drop <sheet>");
  const text = decodeText(bytes, options.encoding, report);
  if (text.trim() === "") throw new CardListError("the file is empty; save or export the list again");
  if (LOOKS_LIKE_JSON.test(text))
    return { format: "esp-rfid", cards: readBackup(text, choices, options, report) };
  return {
    format: "csv",
    ...readTableList(readTable(text, choices, report, !!observer), choices, options, report, observer),
  };
}

function checkChoice(option: string, value: string | undefined, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value))
    throw new CardListError(`${option} ${quote(value)} is not known; give one of ${choices.join(", ")}`);
}
