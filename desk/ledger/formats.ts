/** Records as a table, CSV or JSON Lines, a batch at a time. */

import { type Fields, describeRecord } from "../../src/core/events.js";
import type { StoredRecord } from "../../src/model/records.js";
import { formatDate, formatMinute } from "../../src/time/dates.js";
import { type Zone, localTime } from "../../src/time/zone.js";
import { formatCsv } from "../files/csv.js";
import { spreadsheetField } from "../files/spreadsheet.js";
import { fieldsText } from "../wording.js";
import { jsonLine } from "./json-lines.js";
import { FIELD_NAMES } from "./record-fields.js";

export interface View {
  zone: Zone;
  zoneRule: string;
  /** By UID. */
  names?: ReadonlyMap<string, string>;
}

export interface Layout {
  head: string;
  rows(records: StoredRecord[]): string;
  /** Formats a remark between records. Only for formats that allow one. */
  note?(text: string): string;
}

function localText(zone: Zone, time: number | undefined): string | undefined {
  if (time === undefined) return undefined;
  const { day, minute } = localTime(zone, time);
  return `${formatDate(day)} ${formatMinute(minute)}:${String(time % 60).padStart(2, "0")}`;
}

function table({ zone, zoneRule, names }: View): Layout {
  const line = (seq: string, time: string, type: string, uid: string, details: string): string =>
    `${`${seq.padStart(7)}  ${time.padEnd(19)}  ${type.padEnd(10)}  ${uid.padEnd(8)}  ${details}`.trimEnd()}\n`;
  const row = (record: StoredRecord): string => {
    const fields = describeRecord(record);
    const uid = (fields.uid ?? "") as string;
    const details: Fields = { unit: fields.unit, branch: fields.branch, name: names?.get(uid) || undefined };
    for (const name of FIELD_NAMES) if (name !== "uid" && name !== "ledgerId") details[name] = fields[name];
    return line(
      `${record.seq}`,
      localText(zone, record.time) ?? "(no clock)",
      record.type,
      uid,
      fieldsText(details),
    );
  };
  return {
    head: line("seq", `time (${zoneRule.split(",")[0]})`, "type", "uid", "details"),
    rows: (records) => records.map(row).join(""),
    note: (text) => `${"...".padStart(7)}  ${text}\n`,
  };
}

function csvCell(name: string, value: unknown): string | number | undefined {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "string") return value as number | undefined;
  return spreadsheetField(name, value);
}

function csv({ zone, names }: View): Layout {
  const columns = ["name", ...FIELD_NAMES, "unit", "branch"];
  const row = (record: StoredRecord): (string | number | undefined)[] => {
    const fields = describeRecord(record);
    fields.name = names?.get(fields.uid as string);
    const times = [(fields.time as string | null) ?? undefined, localText(zone, record.time)];
    return [record.seq, ...times, record.type, ...columns.map((name) => csvCell(name, fields[name]))];
  };
  return {
    head: formatCsv([["seq", "time", "localTime", "type", ...columns]]),
    rows: (records) => formatCsv(records.map(row)).replace(/^\ufeff/, ""),
  };
}

function jsonl(): Layout {
  const row = (record: StoredRecord): string => {
    const fields = describeRecord(record);
    // A collector knows a torn line of its own by `unit` at its start.
    return jsonLine({ unit: fields.unit, ledger: fields.ledger, ...fields });
  };
  return { head: "", rows: (records) => records.map(row).join("") };
}

export const LEDGER_FORMATS = { table, csv, jsonl } satisfies Record<string, (view: View) => Layout>;
export type LedgerFormat = keyof typeof LEDGER_FORMATS;
