/** Gives each finding an id, sets aside those that were written off, and decides whether the books balance. */

import { createHash } from "node:crypto";
import type { FindingList, Report, WriteOff, WrittenOff } from "./report.js";

const ID_DIGITS = 10;

/** What makes a finding that one and no other. Changing these would undo every site's write-offs. */
const ESSENTIALS: { [L in FindingList]: (keyof Report[L][number])[] } = {
  gaps: ["till", "from", "to"],
  conflicts: ["till", "from", "to"],
  unexplained: ["uid", "till", "counter", "change"],
  restored: ["uid", "lost", "evidence"],
  transferFaults: ["lostUid", "fault", "amount", "evidence"],
  overpaid: ["till", "seq", "time", "uid", "excess"],
  owed: ["till", "seq", "time", "uid", "owed"],
};
const LISTS = Object.keys(ESSENTIALS) as FindingList[];

function idOf(parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, ID_DIGITS);
}

/** The findings that keep the books from balancing, with the noun for each kind. */
export function faultsOf(report: Report): [lines: readonly unknown[], noun: string][] {
  const { gaps, conflicts, missingTills, unexplained, restored, transferFaults, overpaid } = report;
  return [
    [gaps, "gap"],
    [conflicts, "conflict"],
    [missingTills, "missing ledger"],
    [unexplained.filter(({ till }) => !missingTills.includes(till)), "unexplained change"],
    [restored, "restored or copied card"],
    [transferFaults.filter(({ fault }) => fault !== "too-little"), "faulty transfer"],
    [overpaid, "overpaid debt"],
  ];
}

/** A missing ledger stands for the changes that it leaves unexplained today, and for no later one. */
export function idsCoveredBy(report: Report, id: string): string[] {
  const finding = report.findings.find((it) => it.id === id);
  if (finding?.list !== "missingTills") return finding ? [id] : [];
  const till = report.missingTills[finding.index];
  return report.findings
    .filter(({ list, index }) => list === "unexplained" && report.unexplained[index].till === till)
    .map((it) => it.id);
}

/** `edges` tells apart the lines that would otherwise be alike. */
export function settleFindings(
  report: Report,
  writeOffs: readonly WriteOff[],
  edges: ReadonlyMap<object, number>,
): void {
  const unused = new Map(writeOffs.map((it) => [it.finding, it]));
  for (const list of LISTS) {
    const lines: object[] = report[list];
    for (const line of lines.splice(0)) {
      const id = idOf([list, edges.get(line), ...ESSENTIALS[list].map((name) => line[name as keyof object])]);
      const writeOff = unused.get(id);
      unused.delete(id);
      if (writeOff) report.writtenOff.push({ ...writeOff, list, line } as WrittenOff);
      else report.findings.push({ id, list, index: lines.push(line) - 1 });
    }
  }
  report.unusedWriteOffs = [...unused.values()];
  for (const { list, line } of report.writtenOff) if (list === "owed") report.totals.forgiven += line.owed;
  report.totals.owed -= report.totals.forgiven;

  const given = new Set([0, ...report.ledgers.map(({ till }) => till)]);
  const writers = new Set(report.unexplained.map(({ till }) => till));
  report.missingTills = [...writers].filter((it) => !given.has(it)).sort((a, b) => a - b);
  report.missingTills.forEach((till, index) => {
    const id = idOf(["missingTills", report.unexplained.filter((it) => it.till === till)]);
    report.findings.push({ id, list: "missingTills", index });
  });
  report.balanced = faultsOf(report).every(([{ length }]) => length === 0);
}
