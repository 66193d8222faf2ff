/** The files that give Mosquitto the same users and rules as the hub's own broker has. */

import { createHash, pbkdf2Sync } from "node:crypto";
import { join } from "node:path";
import { makePrivateFolder, writeOutputFile } from "../../desk/files/disk.js";
import type { Account } from "./accounts.js";

/** Mosquitto's own figure. The passwords are 128 random bits, so more would add nothing. */
const ITERATIONS = 101;
const SALT_BYTES = 12;
const HASH_BYTES = 64;

function passwordLine({ user, password }: Account): string {
  // A salt that follows from the password keeps the file the same from one start to the next.
  const salt = createHash("sha256").update(`salt ${password}`).digest().subarray(0, SALT_BYTES);
  const hash = pbkdf2Sync(password, salt, ITERATIONS, HASH_BYTES, "sha512");
  return `${user}:$7$${ITERATIONS}$${salt.toString("base64")}$${hash.toString("base64")}\n`;
}

function aclLines({ user, reads, writes }: Account): string {
  const rules = [...reads.map((it) => `topic read ${it}\n`), ...writes.map((it) => `topic write ${it}\n`)];
  return `user ${user}\n${rules.join("")}\n`;
}

export function writeMosquittoFiles(folder: string, accounts: readonly Account[]): void {
  makePrivateFolder(folder);
  writeOutputFile(join(folder, "passwords"), accounts.map(passwordLine).join(""));
  writeOutputFile(join(folder, "acl"), accounts.map(aclLines).join(""));
}
