/** Keeps the process small enough for a Raspberry Pi. V8 by itself spends memory to save time. */

import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

let collect: (() => void) | undefined;

/** For every thread. Otherwise a heap may grow to four times what is alive in it before it is swept. */
export function limitHeapGrowth(): void {
  setFlagsFromString("--heap-growing-percent=25");
}

/** Of this thread, before another needs the room. It takes about a tenth of a second at a large site. */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  collect();
}
