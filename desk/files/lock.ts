import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { kill, pid as ownPid } from "node:process";

/** Signal 0 only tests whether the process exists. */
function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== ownPid && kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

/** Locks `what` against other Wicket processes. Returns the function that unlocks it. */
export function takeLock(path: string, what: string): () => void {
  const holder = existsSync(path) ? Number(readFileSync(path, "utf8")) : 0;
  if (isRunning(holder))
    throw new Error(`${what} is in use by process ${holder}; stop that, or remove ${path}`);
  writeFileSync(path, String(ownPid));
  return () => rmSync(path, { force: true });
}
