/** What a restore could not find out. A board that is in doubt is neither served nor believed. */

import { LAST_GENERATION } from "../../offline/keys.js";
import { SECONDS_PER_DAY } from "../../src/time/calendar.js";
import type { Hub } from "../hub.js";
import { setting } from "../settings.js";

export interface Doubts {
  /** Nothing told the restore what has happened since the backup. */
  isBlind: boolean;
  /** `wasGone` if the folder that was restored over no longer had it. */
  boards: { name: string; wasGone: boolean }[];
}

export const DOUBTS = setting<Doubts | undefined>("restoreDoubts", undefined);
/** Of a unit that is added. Boards that a restored hub has never heard of may hold those before it. */
export const FIRST_GENERATION = setting("firstGeneration", 1);

/** More boards than a unit gets between a backup and its restore. */
const BOARDS_UNHEARD_OF = 100;
const YEAR_2020 = Date.UTC(2020, 0) / 1000;

/** It grows with the date, so that a later restore of the same backup passes what this one has given out. */
export function unusedGeneration(known: number, nowSeconds: number): number {
  const days = Math.floor((nowSeconds - YEAR_2020) / SECONDS_PER_DAY);
  return Math.max(known + BOARDS_UNHEARD_OF, Math.min(days, LAST_GENERATION >> 1));
}

export function boardsInDoubt({ settings }: Hub): Set<string> {
  return new Set(settings.get(DOUBTS)?.boards.map(({ name }) => name.toLowerCase()));
}

export function endDoubtAbout({ settings }: Hub, name: string): void {
  const doubts = settings.get(DOUBTS);
  const boards = doubts?.boards.filter((it) => it.name.toLowerCase() !== name.toLowerCase());
  if (doubts && boards) settings.set(DOUBTS, { ...doubts, boards });
}
