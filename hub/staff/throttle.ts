/** Slows down guessing. After some wrong passwords, each further one doubles the wait. */

import { counted } from "../../desk/wording.js";
import { Refusal } from "../http/refusal.js";
import type { Service } from "../hub.js";
import { foldName } from "./accounts.js";

/** A guesser at one address reaches the first limit long before the last, which would also shut the owner out. */
const FREE_TRIES = { nameAtAddress: 5, address: 20, name: 100 };
const FIRST_WAIT_SECONDS = 30;
const MAX_WAIT_SECONDS = 15 * 60;
const FORGET_SECONDS = 6 * 3600;
const MAX_TALLIES = 10_000;

interface Tally {
  tries: number;
  lastAt: number;
}

export class Throttle {
  readonly #now: () => number;
  readonly #tallies = new Map<string, Tally>();

  constructor(now: () => number) {
    this.#now = now;
  }

  /** Counts a try as wrong before it is checked, so that many at once gain nothing. Returns what takes that back. */
  begin(name: string, address: string): () => void {
    const now = this.#now();
    const own = `${address}\n${foldName(name)}`;
    const limits: [key: string, free: number][] = [
      [own, FREE_TRIES.nameAtAddress],
      [`${address}\n`, FREE_TRIES.address],
      [`\n${foldName(name)}`, FREE_TRIES.name],
    ];
    const wait = Math.max(...limits.map(([key, free]) => secondsToWait(this.#tally(key), free, now)));
    if (wait > 0) {
      const time = wait > 90 ? counted(Math.ceil(wait / 60), "minute") : counted(wait, "second");
      throw new Refusal(429, `Too many wrong passwords. Try again in ${time}.`);
    }
    const tallies = limits.map(([key]) => this.#count(key));
    return () => {
      for (const tally of tallies) tally.tries--;
      this.#tallies.delete(own);
    };
  }

  #tally(key: string): Tally {
    const tally = this.#tallies.get(key);
    return tally && this.#now() - tally.lastAt < FORGET_SECONDS ? tally : { tries: 0, lastAt: 0 };
  }

  #count(key: string): Tally {
    const tally = this.#tally(key);
    tally.tries++;
    tally.lastAt = this.#now();
    // Set anew, so that the map's first key is the one that has been quiet for longest.
    this.#tallies.delete(key);
    this.#tallies.set(key, tally);
    if (this.#tallies.size > MAX_TALLIES) this.#tallies.delete(this.#tallies.keys().next().value ?? "");
    return tally;
  }
}

function secondsToWait({ tries, lastAt }: Tally, free: number, now: number): number {
  if (tries < free) return 0;
  const wait = Math.min(FIRST_WAIT_SECONDS * 2 ** (tries - free), MAX_WAIT_SECONDS);
  // A clock that has been set back ends the wait, rather than adding to it.
  return now < lastAt ? 0 : lastAt + wait - now;
}

export const throttleService: Service<Throttle> = { start: (hub) => new Throttle(() => hub.now()) };
