import type { Random } from "../random.js";
import { sameBytes } from "./bytes.js";

/** What an interrupted write leaves: the old block, the new one, neither, or any of the three. */
export type Tear = "random" | "old" | "new" | "garbage";

export function tornBlock(before: Uint8Array, after: Uint8Array, tear: Tear, random: Random): Uint8Array {
  const outcome = tear === "random" ? random.pick(["old", "new", "garbage"]) : tear;
  if (outcome === "old") return before;
  if (outcome === "new") return after;
  const block = damaged(before, after, random);
  while (sameBytes(block, before) || sameBytes(block, after)) {
    block[random.below(block.length)] ^= 1 << random.below(8);
  }
  return block;
}

/** Near misses are included because they are harder for a format to notice than noise is. */
function damaged(before: Uint8Array, after: Uint8Array, random: Random): Uint8Array {
  switch (random.pick(["spliced", "mixed", "erased", "noise"] as const)) {
    case "spliced": {
      const cut = random.below(before.length);
      return before.map((old, index) => (index < cut ? after[index] : old));
    }
    case "mixed":
      return before.map((old, index) => old ^ ((old ^ after[index]) & random.below(256)));
    case "erased":
      return new Uint8Array(before.length).fill(random.pick([0x00, 0xff]));
    case "noise":
      return random.bytes(before.length);
  }
}
