/** Results go to stdout; warnings, progress and errors to stderr. */

import { once } from "node:events";
import { printable } from "../desk/wording.js";

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

/** For long output: waits while the reader of a pipe falls behind. */
export async function writeToStdout(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, "drain");
}

export function tell(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function warn(warnings: readonly string[], about?: string): void {
  for (const warning of warnings) tell(printable(`warning: ${about ? `${about}: ` : ""}${warning}`));
}
