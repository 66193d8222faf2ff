/** What the doctor found. It holds no key, UID or card data, so that it can go into a public bug report. */

import type { ReaderModel } from "../../../src/reader/models.js";
import type { Finding, Verdict } from "./probe.js";

export interface Timing {
  name: string;
  count: number;
  leastMs: number;
  medianMs: number;
  mostMs: number;
}

export interface Report {
  model: ReaderModel;
  /** The first 16 bytes of the reader's EEPROM. */
  productInformation: string | undefined;
  exchanges: number;
  /** Handshakes and replies that were missing or damaged. */
  faults: number;
  /** Replies with changed bytes. */
  corruptions: number;
  times: Timing[];
  findings: Finding[];
}

const VERDICTS: Readonly<Record<Verdict, string>> = {
  "as-assumed": "as assumed",
  handled: "otherwise, but handled",
  differs: "DIFFERENT",
  "not-tried": "not tried",
};

export function timingOf(name: string, samplesMs: number[]): Timing {
  const sorted = samplesMs.toSorted((a, b) => a - b).map((ms) => Math.round(ms * 10) / 10);
  const count = sorted.length;
  return { name, count, leastMs: sorted[0], medianMs: sorted[count >> 1], mostMs: sorted[count - 1] };
}

export function describeReport({
  model,
  productInformation,
  exchanges,
  faults,
  corruptions,
  times,
  findings,
}: Report): string[] {
  const row = (name: string, cells: string[]): string =>
    name.padEnd(18) + cells.map((it) => it.padStart(8)).join("");
  const counts = Object.entries(VERDICTS).map(
    ([verdict, words]) => `  ${words}: ${findings.filter((it) => it.verdict === verdict).length}`,
  );
  return [
    `Reader: ${model} (by --model), product information ${productInformation ?? "unreadable"}`,
    `Line: ${exchanges} exchanges, ${faults} faults, ${corruptions} of them with changed bytes`,
    "",
    "Times include the wire and the delays of this computer and its adapter.",
    row("Time in ms", ["least", "median", "most", "samples"]),
    ...times.map((it) =>
      row(it.name, [...[it.leastMs, it.medianMs, it.mostMs].map((ms) => ms.toFixed(1)), `${it.count}`]),
    ),
    "",
    ...findings.flatMap(({ id, verdict, assumed, seen }) => [
      `${id}: ${VERDICTS[verdict]}`,
      `  assumed: ${assumed}`,
      `  ${verdict === "not-tried" ? "because:" : "seen:   "} ${seen}`,
    ]),
    "",
    "Summary",
    ...counts,
  ];
}
