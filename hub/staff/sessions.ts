/** Who is signed in. Sessions are kept in memory, so a backup holds none and a full disk stops no one signing in. */

import { randomBytes } from "node:crypto";
import type { Hub, Service } from "../hub.js";
import type { Staff } from "../roles.js";

const SESSION_SECONDS = 12 * 3600;
const MAX_SESSIONS_PER_ACCOUNT = 20;

export class Sessions {
  readonly #hub: Hub;
  readonly #byToken = new Map<string, { staffId: number; endsAt: number }>();

  constructor(hub: Hub) {
    this.#hub = hub;
  }

  open(staffId: number): string {
    for (const oldest of this.#tokensOf(staffId).slice(0, 1 - MAX_SESSIONS_PER_ACCOUNT)) this.close(oldest);
    const token = randomBytes(32).toString("base64url");
    this.#byToken.set(token, { staffId, endsAt: this.#hub.now() + SESSION_SECONDS });
    return token;
  }

  /** Reads the account each time, so a new role or a removal holds at once. */
  staffOf(token = ""): Staff | undefined {
    const session = this.#byToken.get(token);
    if (!session || session.endsAt <= this.#hub.now()) return undefined;
    return this.#hub.db.get("SELECT id, name, role FROM staff WHERE id = ?", session.staffId);
  }

  close(token = ""): void {
    this.#byToken.delete(token);
  }

  closeAllOf(staffId: number, except?: string): void {
    for (const token of this.#tokensOf(staffId)) if (token !== except) this.close(token);
  }

  #tokensOf(staffId: number): string[] {
    return [...this.#byToken].filter(([, it]) => it.staffId === staffId).map(([token]) => token);
  }
}

export const sessionsService: Service<Sessions> = { start: (hub) => new Sessions(hub) };
