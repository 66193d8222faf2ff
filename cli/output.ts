/** Results go to stdout; warnings, progress and errors to stderr. */

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

export function tell(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function warn(warnings: readonly string[], about?: string): void {
  for (const warning of warnings) tell(printable(`warning: ${about ? `${about}: ` : ""}${warning}`));
}

/** Users' text must not steer the terminal, or pass for a line of ours. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}
