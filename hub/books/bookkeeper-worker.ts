/** The thread in which the books are checked, which takes seconds at a large site. */

import { parentPort, workerData } from "node:worker_threads";
import { InputError } from "../../desk/errors.js";
import { messageOf } from "../../src/check.js";
import { Bookkeeper } from "./bookkeeper.js";

const bookkeeper = new Bookkeeper(workerData);

parentPort?.on("message", ({ method, args }: { method: keyof Bookkeeper; args: unknown[] }) => {
  try {
    parentPort?.postMessage({ result: Reflect.apply(bookkeeper[method], bookkeeper, args) });
  } catch (error) {
    parentPort?.postMessage({ error: messageOf(error), isInput: error instanceof InputError });
  }
});
