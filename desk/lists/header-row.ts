/** Which row of a file is its header, and under which delimiter. */

import { quote } from "../wording.js";
import { type ColumnChoice, columnsNamed } from "./column-choice.js";
import { fieldOf, headerScore, isNameField } from "./headings.js";
import { CardListError } from "./report.js";
import { isUnmistakableUid, mayBeUid } from "./uid-cell.js";

interface Start {
  /** An index into `readings`. */
  reading: number;
  /** The index of the header, or -1 if the first row is a card. */
  header: number;
}

/** More than any number of known headings can score. */
const CHOSEN_SCORE = 1e6;

/** `readings` are the file's first rows under each delimiter. The header names the most known columns. */
export function findStart(readings: string[][][], choices: ColumnChoice[], ofPeople: boolean): Start {
  const named = choices.filter(({ column, meaning }) => meaning === "uid" && !/^\d+$/.test(column));
  let best = { reading: 0, header: 0, score: 0 };
  for (const [reading, records] of readings.entries()) {
    for (const [header, cells] of records.entries()) {
      // Stop at the first row with a UID, so that no card is skipped as a title row.
      if (cells.some(isUnmistakableUid)) break;
      const isChosen = named.some(({ column }) => columnsNamed(column, cells).length > 0);
      const score = headerScore(cells) + (isChosen ? CHOSEN_SCORE : 0);
      // Left whole, "uid;#" reads as "uid" too.
      const isWider = header === best.header && cells.length > (readings[best.reading][header]?.length ?? 0);
      if (score > best.score || (score === best.score && isWider)) best = { reading, header, score };
    }
  }
  if (best.score > 0) return best;
  const start = ofPeople
    ? (startByNames(readings) ?? startByValues(readings) ?? startAtTop(readings))
    : startByValues(readings);
  if (!start) throw noHeader(readings);
  return start;
}

/** Nothing in it is known, so the user has to say what its columns mean. */
function startAtTop(readings: string[][][]): Start | undefined {
  const starts = readings.flatMap((records, reading) => {
    const header = records.findIndex((cells) => cells.some(Boolean));
    return header < 0 ? [] : [{ reading, header, width: records[header].length }];
  });
  return starts.sort((a, b) => b.width - a.width)[0];
}

/** A list of people may have no cards yet. Its header names a column of names, above any row that may hold a card. */
function startByNames(readings: string[][][]): Start | undefined {
  const starts = readings.flatMap((records, reading) => {
    const end = records.findIndex((cells) => cells.some(mayBeUid));
    return records.slice(0, end < 0 ? undefined : end).flatMap((cells, header) => {
      const fields = cells.map(fieldOf).filter(Boolean);
      return fields.some(isNameField) ? [{ reading, header, known: fields.length, width: cells.length }] : [];
    });
  });
  return starts.sort((a, b) => b.known - a.known || b.width - a.width || a.header - b.header)[0];
}

/** With no known heading, the header is the row above the first card, if there is one. */
function startByValues(readings: string[][][]): Start | undefined {
  const starts = readings.flatMap((records, reading) => {
    const first = records.findIndex((cells) => cells.some(mayBeUid));
    if (first < 0) return [];
    const header = records.slice(0, first).findLastIndex((cells) => cells.some(Boolean));
    return [{ reading, header, first, width: records[first].length }];
  });
  return starts.sort((a, b) => a.first - b.first || b.width - a.width)[0];
}

function noHeader(readings: string[][][]): CardListError {
  const firstLine = readings[0].find((cells) => cells.some(Boolean))?.join(",") ?? "";
  return new CardListError(
    `no header names a UID column in the file that begins ${quote(firstLine)}; put a row such as uid,name above the cards`,
  );
}
