/** Passes a source's records through a filter to an output, and notes what is missing. */

import type { StoredRecord } from "../../src/model/records.js";
import type { Zone } from "../../src/time/zone.js";
import { counted, printable, recordRange } from "../wording.js";
import { type Filter, isFiltering, passes } from "./filter.js";
import type { Layout } from "./formats.js";
import { identified } from "./identity.js";
import { type LedgerSource, originKey } from "./source.js";

const MAX_GAPS_LISTED = 20;

export interface ExportJob {
  source: LedgerSource;
  filter: Filter;
  zone: Zone;
  layout: Layout;
  write: (text: string) => Promise<void>;
  onProgress: (share: number) => void;
  /** What a warning calls the filter's `since` and `until`. */
  boundsName?: string;
}

export interface Exported {
  count: number;
  /** The last number that the export covers. */
  lastSeq: number;
  warnings: string[];
}

export function damageWarnings(source: LedgerSource): string[] {
  const sectors = source.health?.().damagedSectors ?? 0;
  return sectors > 0 ? [`${counted(sectors, "damaged sector")}; read it again to rule out a bad copy`] : [];
}

export async function exportLedger({
  source,
  filter,
  zone,
  layout,
  write,
  onProgress,
  boundsName = "the time limits",
}: ExportJob): Promise<Exported> {
  const warnings: string[] = [];
  const lastSeqOfUnit = new Map<string, number>();
  let [count, timeless, gaps, lastSeq] = [0, 0, 0, 0];
  let waiting: StoredRecord[] = [];
  let head = layout.head;

  const flush = async (note = ""): Promise<void> => {
    await write(head + layout.rows(waiting) + note);
    count += waiting.length;
    [head, waiting] = ["", []];
  };
  const noteMissing = async (from: number, to: number, atStart: boolean, unit?: string): Promise<void> => {
    const text = `${atStart ? "no longer held" : "missing"}: ${recordRange(from, to)}${unit ? ` of ${printable(unit)}` : ""}`;
    if (!atStart && ++gaps <= MAX_GAPS_LISTED) warnings.push(text);
    if (layout.note && !isFiltering(filter)) await flush(layout.note(text));
  };

  for await (const batch of identified(source, onProgress)) {
    for (const record of batch) {
      const key = originKey(record);
      const before = lastSeqOfUnit.get(key) ?? (record.forkOf === undefined ? 0 : record.seq - 1);
      lastSeqOfUnit.set(key, (lastSeq = record.seq));
      if (record.seq > before + 1) await noteMissing(before + 1, record.seq - 1, before === 0, record.unit);
      const passed = passes(record, filter, zone);
      if (passed) waiting.push(record);
      else if (passed === undefined) timeless++;
    }
    if (filter.last === undefined) await flush();
    else if (waiting.length > 2 * filter.last) waiting = waiting.slice(-filter.last);
  }
  waiting = waiting.slice(-(filter.last ?? Infinity));
  await flush();

  const givenOut = source.health?.().lastSeq ?? lastSeq;
  if (givenOut > lastSeq) await noteMissing(lastSeq + 1, givenOut, false);
  if (gaps > MAX_GAPS_LISTED) warnings.push(`${counted(gaps - MAX_GAPS_LISTED, "more gap")} not shown`);
  if (timeless > 0)
    warnings.push(`${boundsName} leave out ${counted(timeless, "record")} made with no clock`);
  return { count, lastSeq: givenOut, warnings: [...warnings, ...damageWarnings(source)] };
}
