/** Decides, before any card is touched, which blocks of a dump may be written. */

import { isTrailer, sectorOf } from "../../src/mifare/index.js";
import { REACHABLE_SECTORS } from "../../src/reader/commands.js";
import { type Dump, blockSpan, blocksOf, isZeroSector, knownBytes } from "../dumps/dump.js";
import { InputError } from "../errors.js";
import { numbered } from "../wording.js";
import { DANGERS, type Permissions, checkWrite } from "./guards.js";
import type { BlockWrite } from "./store.js";

const REASONS = {
  "out-of-reach": "the reader reaches only 16 sectors",
  "not-read": "the sector is all zeros in the dump, so it was probably not read",
  "manufacturer-block": `it holds the UID; ${DANGERS.allowManufacturerBlock.flag} writes it`,
  trailer: `trailers hold the keys and access bits; ${DANGERS.allowTrailers.flag} writes them`,
  unknown: "the dump has unknown bytes or keys there",
};

type Reason = keyof typeof REASONS;

export interface RestorePlan {
  /** Block 0 first, as most cards refuse it. Trailers last, as they may forbid further writes. */
  writes: BlockWrite[];
  skipped: Partial<Record<Reason, number[]>>;
  permissions: Permissions;
}

export function planRestore(dump: Dump, permissions: Permissions): RestorePlan {
  const writes: BlockWrite[] = [];
  const skipped: RestorePlan["skipped"] = {};
  for (const block of blocksOf(dump.size)) {
    const data = knownBytes(dump, blockSpan(block));
    const reason = whyLeftOut(dump, block, permissions);
    if (reason || !data) (skipped[reason ?? "unknown"] ??= []).push(block);
    else writes.push({ block, data });
  }
  for (const { block, data } of writes) checkWrite(block, data, permissions);
  if (writes.length === 0)
    throw new InputError("the dump holds no block that can be written; dump the card again with its keys");
  writes.sort((a, b) => Number(isTrailer(a.block)) - Number(isTrailer(b.block)));
  return { writes, skipped, permissions };
}

export function describeSkipped({ skipped }: RestorePlan): string[] {
  return Object.entries(skipped).map(
    ([reason, blocks]) => `left out ${numbered("block", blocks)}: ${REASONS[reason as Reason]}`,
  );
}

function whyLeftOut(dump: Dump, block: number, permissions: Permissions): Reason | undefined {
  if (sectorOf(block) >= REACHABLE_SECTORS) return "out-of-reach";
  if (isZeroSector(dump, sectorOf(block))) return "not-read";
  if (block === 0 && !permissions.allowManufacturerBlock) return "manufacturer-block";
  return isTrailer(block) && !permissions.allowTrailers ? "trailer" : undefined;
}
