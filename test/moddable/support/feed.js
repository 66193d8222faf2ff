import { EventEmitter, once } from "node:events";
import { inspect } from "node:util";

/** Only a failure waits this long. */
const TIMEOUT_MS = 30_000;

/** @param {object} message @param {object} pattern */
export function matches(message, pattern) {
  return Object.entries(pattern).every(([name, value]) =>
    value instanceof RegExp ? value.test(message[name] ?? "") : message[name] === value,
  );
}

/** The JSON lines of a process, kept so that a check can wait for one that may have come already. */
export class Feed {
  /** @type {object[]} */
  messages = [];
  #changes = new EventEmitter();
  #partial = Buffer.alloc(0);
  #failure;

  /** @param {Uint8Array} bytes */
  push(bytes) {
    let rest = Buffer.concat([this.#partial, bytes]);
    for (let end; (end = rest.indexOf("\n")) >= 0; rest = rest.subarray(end + 1))
      this.messages.push(JSON.parse(rest.subarray(0, end).toString()));
    this.#partial = rest;
    this.#changes.emit("change");
  }

  /** No more will come: whoever waits fails at once. @param {string} reason */
  end(reason) {
    this.#failure ??= reason;
    this.#changes.emit("change");
  }

  /** The place of the next message, for `from`. */
  get mark() {
    return this.messages.length;
  }

  /** The first message at `from` or later that has the pattern's fields. */
  async waitFor(pattern, from = 0) {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    for (;;) {
      const found = this.messages.slice(from).find((message) => matches(message, pattern));
      if (found) return found;
      const failure = this.#failure ?? (signal.aborted && `${TIMEOUT_MS} ms have passed`);
      if (failure) throw new Error(`no ${inspect(pattern)}: ${failure}`);
      await once(this.#changes, "change", { signal }).catch(() => undefined);
    }
  }

  /** Waits for each pattern in turn, after the one before. @returns {Promise<object>} the last message */
  async waitForSeries(patterns, from = 0) {
    let found;
    for (const pattern of patterns) {
      found = await this.waitFor(pattern, from);
      from = this.messages.indexOf(found) + 1;
    }
    return found;
  }
}
