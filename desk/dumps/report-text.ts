/** A card's report in words. */

import { counted, numbered } from "../wording.js";
import { SIZE_NAMES } from "./dump.js";
import type { BlockReport, CardReport, Rights, SectorReport } from "./report.js";

const ACTS: Readonly<Record<keyof Rights, string>> = {
  read: "read",
  write: "write",
  increment: "increment",
  decrement: "decrement",
  writeKeyA: "change key A",
  readBits: "read the access bits",
  writeBits: "change the access bits",
  readKeyB: "read key B",
  writeKeyB: "change key B",
};

const HOLDERS = { AB: "either key", A: "key A", B: "key B" };

export function describeCard(report: CardReport): string[] {
  const facts = [`MIFARE Classic ${SIZE_NAMES[report.size]}`, `UID ${report.uid ?? "unknown"}`];
  if (report.atqa) facts.push(`ATQA ${report.atqa}`);
  if (report.sak) facts.push(`SAK ${report.sak}`);
  if (report.unknownBytes > 0) facts.push(`${counted(report.unknownBytes, "unknown byte")} (??)`);
  return [facts.join(", "), ...report.sectors.flatMap((sector) => ["", ...describeSector(sector)])];
}

function describeSector(report: SectorReport): string[] {
  const { sector, keyA, keyB, accessBits, blocks } = report;
  if (blocks.every(({ data }) => /^\?+$/.test(data))) return [`Sector ${sector}: unknown`];
  return [
    `Sector ${sector}: key A ${keyA ?? "unknown"}, key B ${keyB ?? "unknown"}, access bits ${accessBits ?? "unknown"}`,
    ...blocks.map((block) =>
      `  ${String(block.block).padStart(3)}  ${block.data}  ${noteOn(block)}`.trimEnd(),
    ),
    ...describeAccess(report).map((sentence) => `  ${sentence}.`),
  ];
}

function noteOn({ kind, value, address }: BlockReport): string {
  return kind === "value" ? `value ${value}, address ${address}` : kind === "data" ? "" : kind;
}

function describeAccess({ access, keyBUsable, blocks }: SectorReport): string[] {
  if (access === "unknown") return ["Who may do what is unknown"];
  if (access === "malformed")
    return ["The access bits are malformed: a card refuses all access to the sector"];
  const blocksByRights = new Map<string, number[]>();
  for (const { block, rights } of blocks.slice(0, -1)) {
    const words = describeRights(rights ?? {});
    blocksByRights.set(words, [...(blocksByRights.get(words) ?? []), block]);
  }
  const trailer = blocks[blocks.length - 1].rights ?? {};
  return [
    ...[...blocksByRights].map(([words, numbers]) => `${numbered("Block", numbers)}: ${words}`),
    `Trailer: ${describeRights(trailer)}`,
    ...(keyBUsable ? [] : ["Key B can be read, so it opens nothing"]),
    ...(trailer.writeBits ? [] : ["The access bits can never be changed"]),
  ];
}

function describeRights(rights: Rights): string {
  const clauses = Object.entries(HOLDERS).flatMap(([keys, holder]) => {
    const acts = (Object.keys(ACTS) as (keyof Rights)[]).filter((act) => rights[act] === keys);
    return acts.length > 0 ? `${holder} may ${listed(acts.map((act) => ACTS[act]))}` : [];
  });
  return clauses.join("; ") || "no key may do anything";
}

/** "a, b and c". */
function listed(items: string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}
