import { Worker } from "node:worker_threads";
import { InputError } from "../../desk/errors.js";
import type { Bookkeeper, Calendar } from "./bookkeeper.js";

/** Also from the command's bundle, which lies as deep in dist/ as this file. */
const ENTRY = new URL("../../hub/books/bookkeeper-worker.js", import.meta.url);
/** The lower these are, the less garbage V8 lets pile up. The records themselves lie outside the heap. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 6, maxOldGenerationSizeMb: 768 };

interface Answer {
  result?: unknown;
  error?: string;
  isInput?: boolean;
}

/** A `Bookkeeper` in a thread of its own. It answers calls in their order. */
export class BookkeeperThread {
  readonly #worker: Worker;
  readonly #waiting: ((answer: Answer) => void)[] = [];
  #end: string | undefined;

  constructor(calendar: Calendar) {
    this.#worker = new Worker(ENTRY, { workerData: calendar, execArgv: [], resourceLimits: RESOURCE_LIMITS });
    this.#worker.on("message", (answer) => this.#waiting.shift()?.(answer));
    this.#worker.on("error", ({ message }) => (this.#end = message));
    this.#worker.on("exit", () => {
      const error = (this.#end ??= "the check of the books was stopped");
      for (const answer of this.#waiting.splice(0)) answer({ error });
    });
  }

  async call<M extends keyof Bookkeeper>(
    method: M,
    ...args: Parameters<Bookkeeper[M]>
  ): Promise<ReturnType<Bookkeeper[M]>> {
    if (this.#end) throw new Error(this.#end);
    this.#worker.postMessage({ method, args });
    const { result, error, isInput } = await new Promise<Answer>((answer) => this.#waiting.push(answer));
    if (error !== undefined) throw isInput ? new InputError(error) : new Error(error);
    return result as ReturnType<Bookkeeper[M]>;
  }

  async close(): Promise<void> {
    await this.#worker.terminate();
  }
}
