import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { z } from "zod";

export const MIN_PASSWORD_LENGTH = 10;

export const PASSWORD = z.string("Fill this in.").max(200, "Use at most 200 characters.");
export const NEW_PASSWORD = PASSWORD.min(
  MIN_PASSWORD_LENGTH,
  `Use at least ${MIN_PASSWORD_LENGTH} characters. A few words will do.`,
).refine((password) => new Set(password).size > 3, "This is too easy to guess. A few words will do.");

/** scrypt's N, r and p: 32 MiB a hash, which a Raspberry Pi can spare. A hash names its own, so they can be raised. */
const COST = [2 ** 15, 8, 3];
const MAX_MEMORY = 256 * 2 ** 20;
const KEY_BYTES = 32;

/** Matches no password, and takes as long to check as any other. */
const NO_HASH = hashText(Buffer.alloc(16), Buffer.alloc(KEY_BYTES));

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  return hashText(salt, await derive(password, salt, COST));
}

export async function isPassword(password: string, hash?: string): Promise<boolean> {
  const [, cost, salt, key] = (hash || NO_HASH).split("$");
  const derived = await derive(password, Buffer.from(salt, "base64"), cost.split(",").map(Number));
  return timingSafeEqual(derived, Buffer.from(key, "base64"));
}

function hashText(salt: Buffer, key: Buffer): string {
  return ["scrypt", COST.join(), salt.toString("base64"), key.toString("base64")].join("$");
}

function derive(password: string, salt: Buffer, [N, r, p]: number[]): Promise<Buffer> {
  return new Promise((resolve, reject) =>
    // Keyboards differ in how they encode an accent.
    scrypt(password.normalize("NFKC"), salt, KEY_BYTES, { N, r, p, maxmem: MAX_MEMORY }, (error, key) =>
      error ? reject(error) : resolve(key),
    ),
  );
}
