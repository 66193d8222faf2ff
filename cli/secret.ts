/** Passwords and tokens. None is taken on the command line, where other users and the shell's history see it. */

import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { InputError } from "../desk/errors.js";
import { readTextFile } from "../desk/files/text.js";

const MAX_BYTES = 4096;

export function secretInFile(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  const [secret] = readTextFile(path, MAX_BYTES, "secret").split(/\r?\n/);
  if (!secret) throw new InputError(`${path} is empty; put the secret on its first line`);
  return secret;
}

/** Asks on the terminal, and shows nothing of what is typed. `otherwise` names the other ways to give it. */
export async function askPassword(whose: string, otherwise: string): Promise<string> {
  const missing = new InputError(`${whose} needs a password; ${otherwise}`);
  if (!process.stdin.isTTY) throw missing;
  const output = new Writable({ write: (_chunk, _encoding, done) => done() });
  const input = createInterface({ input: process.stdin, output, terminal: true });
  process.stderr.write(`Password for ${whose}: `);
  try {
    for await (const line of input) return line;
    throw missing;
  } finally {
    input.close();
    process.stderr.write("\n");
  }
}
