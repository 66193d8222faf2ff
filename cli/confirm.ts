import { createInterface } from "node:readline";

/** Asks on the terminal. Anything but a yes is a no. */
export async function confirm(question: string): Promise<boolean> {
  const input = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`${question} [y/N] `);
  try {
    for await (const line of input) return /^y(es)?$/i.test(line.trim());
    return false;
  } finally {
    input.close();
  }
}
