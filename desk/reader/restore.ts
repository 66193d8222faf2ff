/** Writes a dump to a card, once it is sure that every block can be written. */

import { sameBytes } from "../../src/bytes.js";
import { isTrailer, sectorOf } from "../../src/mifare/index.js";
import type { Job } from "../../src/reader/job.js";
import { SIZE_NAMES } from "../dumps/dump.js";
import { numbered } from "../wording.js";
import type { HeldCard, Key } from "./held-card.js";
import type { KeyRing } from "./key-ring.js";
import { ifInterrupted, tooNoisy } from "./line.js";
import type { RestorePlan } from "./restore-plan.js";
import { type Sector, keyTo, surveySector } from "./sector.js";
import { type BlockWrite, storeBlock } from "./store.js";
import { holdsTrailer, mayWriteTrailer } from "./trailer.js";

const MAX_PASSES = 4;

export interface Restored {
  written: number[];
  /** These already held what the dump has. */
  unchanged: number[];
}

interface Step extends BlockWrite {
  held: boolean;
  key: Key | undefined;
}

export function* restoreCard(
  card: HeldCard,
  plan: RestorePlan,
  ring: KeyRing,
  onProgress?: (share: number) => void,
): Job<Restored> {
  if (plan.writes.some(({ block }) => sectorOf(block) >= card.reachableSectors))
    throw new Error(
      `the dump is larger than this ${SIZE_NAMES[card.size]} card; use a card of the dump's size`,
    );
  const steps = yield* ifInterrupted(
    survey(card, plan, ring, (share) => onProgress?.(share / 2)),
    "nothing was written, so run the command again",
  );
  const barred = steps.filter(({ held, key }) => !held && !key).map(({ block }) => block);
  if (barred.length > 0) {
    const blocks = numbered(
      "block",
      barred.sort((a, b) => a - b),
    );
    throw new Error(
      `no key at hand may write ${blocks}, so nothing was written; give the card's keys with --keys FILE`,
    );
  }
  yield* ifInterrupted(
    carryOut(card, plan, steps, (share) => onProgress?.((1 + share) / 2)),
    "the card is only partly restored, so run the command again",
  );
  const blocks = (held: boolean): number[] => steps.filter((it) => it.held === held).map((it) => it.block);
  return { written: blocks(false), unchanged: blocks(true) };
}

function* survey(
  card: HeldCard,
  plan: RestorePlan,
  ring: KeyRing,
  onProgress: (share: number) => void,
): Job<Step[]> {
  const sectors = new Map<number, Sector>();
  const steps: Step[] = [];
  for (const write of plan.writes) {
    onProgress(steps.length / plan.writes.length);
    const number = sectorOf(write.block);
    const sector = sectors.get(number) ?? (yield* surveySector(card, ring, number));
    sectors.set(number, sector);
    steps.push(yield* (isTrailer(write.block) ? trailerStep : dataStep)(card, write, sector));
  }
  return steps;
}

function* dataStep(card: HeldCard, write: BlockWrite, sector: Sector): Job<Step> {
  const reader = keyTo("read", write.block, sector);
  const found = reader && (yield* card.read(write.block, reader));
  return {
    ...write,
    held: !!found && sameBytes(found, write.data),
    key: keyTo("write", write.block, sector),
  };
}

function* trailerStep(card: HeldCard, write: BlockWrite, { usableKeys }: Sector): Job<Step> {
  const sector = sectorOf(write.block);
  if (yield* holdsTrailer(card, sector, write.data)) return { ...write, held: true, key: undefined };
  for (const key of usableKeys) {
    if (yield* mayWriteTrailer(card, sector, write.data, key)) return { ...write, held: false, key };
  }
  return { ...write, held: false, key: undefined };
}

function* carryOut(
  card: HeldCard,
  plan: RestorePlan,
  steps: Step[],
  onProgress: (share: number) => void,
): Job {
  const due = steps.filter(({ held }) => !held);
  let dataChecked = false;
  for (const [index, step] of due.entries()) {
    onProgress(index / due.length);
    if (isTrailer(step.block) && !dataChecked) {
      yield* recheckData(card, plan, steps);
      dataChecked = true;
    }
    if (step.key) yield* storeBlock(card, step, step.key, plan.permissions);
  }
  if (due.length > 0 && !dataChecked) yield* recheckData(card, plan, steps);
}

/** A write whose block number was garbled can pass the checksum, and land on a block that was already done. */
function* recheckData(card: HeldCard, plan: RestorePlan, steps: Step[]): Job {
  if (!card.line.noisy) return;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    let repaired = false;
    for (const step of steps) {
      if (isTrailer(step.block) || !step.key) continue;
      if (sameBytes(yield* card.mustRead(step.block, step.key), step.data)) continue;
      yield* storeBlock(card, step, step.key, plan.permissions);
      repaired = true;
    }
    if (!repaired) return;
  }
  throw tooNoisy();
}
