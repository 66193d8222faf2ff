/** Keeps up with the cards that were revoked at a unit itself. */

import { RevocationPages } from "../client/revocation-pages.js";
import type { Done } from "./operation-queue.js";

/** A revision counts only on the connection that gave it. */
interface Revision {
  connection: object;
  number: number;
}

export class BarredReader {
  /** A new array after each reading. */
  uids: readonly string[] = [];
  readonly #ask: (args: { after?: string }, done: Done) => void;
  /** The last that the unit has given, unless its reading has failed. */
  #latest: Revision | undefined;
  #isReading = false;

  constructor(ask: (args: { after?: string }, done: Done) => void) {
    this.#ask = ask;
  }

  /** For each of the unit's states. A reading that has failed is made again at the next. */
  hear(connection: object, number: number): void {
    if (this.#latest?.connection === connection && this.#latest.number === number) return;
    this.#latest = { connection, number };
    if (!this.#isReading) this.#read();
  }

  #read(): void {
    const [revision, pages] = [this.#latest, new RevocationPages()];
    const takePage: Done = (error, page) => {
      const uids = error ?? pages.add(page);
      if (!uids) return this.#ask({ after: pages.after }, takePage);
      this.#isReading = false;
      if (Array.isArray(uids)) this.uids = uids;
      if (this.#latest !== revision) this.#read();
      else if (!Array.isArray(uids)) this.#latest = undefined;
    };
    this.#isReading = true;
    this.#ask({}, takePage);
  }
}
