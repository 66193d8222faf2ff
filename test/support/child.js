/** Processes that a test starts. */

import { once } from "node:events";

/**
 * Returns a function that ends `child` and resolves with its exit code and signal once it is gone.
 * The test's teardown does so too: a process that is only signalled may still write to a folder being removed.
 */
export function ownChild(t, child) {
  const closed = once(child, "close");
  const end = (signal) => (child.kill(signal), closed);
  t.teardown(() => end("SIGKILL"));
  return end;
}
