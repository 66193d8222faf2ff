/** Who may use the API. A password opens a session; an API token needs neither. */

import { fromHex, toHex } from "../bytes.js";
import { Refusal } from "../core/application.js";
import type { Unit } from "../core/unit.js";
import { type Caller, ROLES, type Role } from "../operations/caller.js";
import { ApiError, unauthorized } from "../operations/errors.js";
import { type Slices, retryWhileBusy } from "../operations/slices.js";
import { Credentials } from "./credentials.js";
import { hashToken } from "./hashing.js";
import { Sessions } from "./sessions.js";
import { Throttle } from "./throttle.js";

const SECRET_BYTES = 16;

export class Auth {
  readonly credentials: Credentials;
  readonly #unit: Unit;
  readonly #random: (count: number) => Uint8Array;
  readonly #sessions: Sessions;
  readonly #throttle: Throttle;

  constructor(unit: Unit, random: (count: number) => Uint8Array) {
    this.#unit = unit;
    this.#random = random;
    this.credentials = new Credentials(unit);
    this.#sessions = new Sessions(unit.board.timers);
    this.#throttle = new Throttle(unit.board.timers);
  }

  /** Only hashes are compared, so the time taken tells nothing about a token. */
  identify(token: string): Caller | undefined {
    if (!/^[0-9a-f]{32}$/.test(token)) return undefined;
    const hash = this.#hash(token);
    const role = this.#sessions.roleOf(hash);
    if (role) return { by: role, role, token };
    const stored = this.credentials.tokens.find((it) => it.hash === hash);
    return stored && { by: `token ${stored.name}`, role: stored.role, token };
  }

  /** Gives the role that the password is for. */
  *verify(password: string, wanted: Role | undefined, address: string): Slices<Role> {
    if (!ROLES.some((role) => this.credentials.passwordOf(role)))
      throw unauthorized(
        "no-password",
        'no password is set: press the setup button three times, then sign in with "setup": true',
      );
    const uncharge = this.#throttle.charge(address);
    for (const role of wanted ? [wanted] : ROLES) {
      if (!(yield* this.credentials.matches(role, password))) continue;
      uncharge();
      return role;
    }
    throw unauthorized("wrong-password", "wrong password");
  }

  openSession(role: Role): string {
    const token = this.#newToken();
    this.#sessions.open(this.#hash(token), role);
    return token;
  }

  /** An admin's, which ends after `limitMs` however much it is used. */
  openBriefSession(token: string, limitMs: number): void {
    this.#sessions.open(this.#hash(token), "admin", (this.#unit.board.timers.ticks() + limitMs) | 0);
  }

  closeSession({ token, by, role }: Caller): void {
    if (token === undefined || by !== role)
      throw new Refusal("this is no session: an API token ends by being revoked");
    this.#sessions.close(this.#hash(token));
  }

  /** An undefined password removes it. Everybody else who signed in with the old one is signed out. */
  *setPassword(role: Role, password: string | undefined, { by, token }: Caller): Slices {
    const { credentials } = this;
    // Sign-in tells the roles apart by their passwords.
    if (
      password !== undefined &&
      (yield* credentials.matches(role === "admin" ? "cashier" : "admin", password))
    )
      throw new ApiError(409, "same-password", "the admin and the cashier need different passwords");
    const stored =
      password === undefined
        ? undefined
        : yield* credentials.hash(role, password, this.#random(SECRET_BYTES));
    yield* retryWhileBusy(this.#unit.storage, () => {
      credentials.setPassword(role, stored);
      this.#sessions.closeAll(role, token && this.#hash(token));
      this.#record(by, `${role} password ${stored ? "set" : "removed"}`);
    });
  }

  createToken(name: string, role: Role, by: string): string {
    const token = this.#newToken();
    this.credentials.addToken({ name, role, hash: this.#hash(token) });
    this.#record(by, `${role} token ${name} made`);
    return token;
  }

  revokeToken(name: string, by: string): void {
    this.credentials.removeToken(name);
    this.#record(by, `token ${name} revoked`);
  }

  #newToken(): string {
    return toHex(this.#random(SECRET_BYTES)).toLowerCase();
  }

  #hash(token: string): string {
    return hashToken(this.#unit.board.cipher, fromHex(token));
  }

  #record(by: string, detail: string): void {
    this.#unit.recorder.note({ type: "admin", action: "credentials", by, detail });
  }
}
