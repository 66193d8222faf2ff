/** The stored hashes of the passwords and of the API tokens. If it cannot be read, nobody gets in. */

import { fromHex, sameBytes, toHex } from "../bytes.js";
import { checkChoice, checkInteger, checkList } from "../check.js";
import { Refusal } from "../core/application.js";
import type { Unit } from "../core/unit.js";
import { ROLES, type Role } from "../operations/caller.js";
import { notFound } from "../operations/errors.js";
import type { Slices } from "../operations/slices.js";
import { encodeUtf8 } from "../utf8.js";
import { hashPassword } from "./hashing.js";

const DOCUMENT = "access";
const ROUNDS = 1000;
const MAX_STORED_ROUNDS = 100_000;
const MAX_TOKENS = 8;
const MIN_PASSWORD_LENGTH = 8;
export const MAX_PASSWORD_BYTES = 128;

export interface StoredPassword {
  role: Role;
  salt: string;
  rounds: number;
  hash: string;
}

export interface StoredToken {
  name: string;
  role: Role;
  hash: string;
}

interface Stored {
  passwords: StoredPassword[];
  tokens: StoredToken[];
}

export function isPassword(text: unknown): text is string {
  return (
    typeof text === "string" &&
    text.length <= MAX_PASSWORD_BYTES &&
    encodeUtf8(text).length <= MAX_PASSWORD_BYTES
  );
}

export function checkNewPassword(password: unknown): string {
  if (isPassword(password) && password.length >= MIN_PASSWORD_LENGTH) return password;
  throw new RangeError(
    `a password has at least ${MIN_PASSWORD_LENGTH} characters, and at most ${MAX_PASSWORD_BYTES} bytes`,
  );
}

function checkStored(value: unknown): Stored {
  const { passwords, tokens } = value as Stored;
  for (const { rounds } of checkList("passwords", passwords, ROLES.length) as StoredPassword[])
    checkInteger("rounds", rounds, 1, MAX_STORED_ROUNDS);
  for (const { role } of checkList("tokens", tokens, MAX_TOKENS) as StoredToken[])
    checkChoice("role", role, ROLES);
  return { passwords, tokens };
}

export class Credentials {
  readonly #unit: Unit;
  #stored: Stored = { passwords: [], tokens: [] };

  constructor(unit: Unit) {
    this.#unit = unit;
    try {
      this.#stored = checkStored(unit.storage.settings.read(DOCUMENT) ?? this.#stored);
    } catch {
      // Start with no credentials: the setup button can then set a new password.
      unit.storage.rejectedDocuments.push(DOCUMENT);
    }
  }

  get tokens(): readonly StoredToken[] {
    return this.#stored.tokens;
  }

  passwordOf(role: Role): StoredPassword | undefined {
    return this.#stored.passwords.find((it) => it.role === role);
  }

  *matches(role: Role, password: string): Slices<boolean> {
    const stored = this.passwordOf(role);
    if (!stored) return false;
    const { cipher, cbc } = this.#unit.board;
    const hash = yield* hashPassword(cipher, password, fromHex(stored.salt), stored.rounds, cbc);
    // The password may have been changed while it was being hashed.
    return sameBytes(hash, fromHex(stored.hash)) && stored === this.passwordOf(role);
  }

  *hash(role: Role, password: string, salt: Uint8Array): Slices<StoredPassword> {
    const { cipher, cbc } = this.#unit.board;
    const hash = yield* hashPassword(cipher, password, salt, ROUNDS, cbc);
    return { role, salt: toHex(salt), rounds: ROUNDS, hash: toHex(hash) };
  }

  /** An undefined password removes the role's. */
  setPassword(role: Role, password: StoredPassword | undefined): void {
    const others = this.#stored.passwords.filter((it) => it.role !== role);
    this.#store({ ...this.#stored, passwords: password ? [...others, password] : others });
  }

  addToken(token: StoredToken): void {
    const { tokens } = this.#stored;
    if (tokens.some(({ name }) => name === token.name))
      throw new Refusal(`there is a token "${token.name}" already: revoke it first`);
    if (tokens.length >= MAX_TOKENS)
      throw new Refusal(`a unit holds at most ${MAX_TOKENS} tokens: revoke one`);
    this.#store({ ...this.#stored, tokens: [...tokens, token] });
  }

  removeToken(name: string): void {
    const tokens = this.#stored.tokens.filter((it) => it.name !== name);
    if (tokens.length === this.#stored.tokens.length) throw notFound(`there is no token "${name}"`);
    this.#store({ ...this.#stored, tokens });
  }

  #store(stored: Stored): void {
    this.#unit.storage.settings.write(DOCUMENT, stored);
    this.#stored = stored;
  }
}
