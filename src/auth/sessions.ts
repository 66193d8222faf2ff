import type { Role } from "../operations/caller.js";
import { type Timer, type Timers, elapsedMs } from "../ticks.js";

const MAX_PER_ROLE = 8;
const IDLE_MS = 12 * 3_600_000;
/** Idle sessions are dropped long before the ticks wrap, which would make them look fresh. */
const SWEEP_EVERY_MS = 3_600_000;

interface Session {
  hash: string;
  role: Role;
  usedAt: number;
  endsAt?: number;
}

/** Who has signed in, by the hash of their token. Held in memory only, the longest unused first. */
export class Sessions {
  readonly #timers: Timers;
  readonly #sweeper: Timer;
  #sessions: Session[] = [];

  constructor(timers: Timers) {
    this.#timers = timers;
    this.#sweeper = timers.create(() => this.#sweep());
  }

  /** `endsAt` is a tick. */
  open(hash: string, role: Role, endsAt?: number): void {
    const peers = this.#sessions.filter((it) => it.role === role);
    if (peers.length >= MAX_PER_ROLE) this.close(peers[0].hash);
    const session: Session = { hash, role, usedAt: this.#timers.ticks() };
    if (endsAt !== undefined) session.endsAt = endsAt;
    this.#sessions.push(session);
    this.#sweep();
  }

  /** Also restarts the session's idle time. */
  roleOf(hash: string): Role | undefined {
    this.#sweep();
    const { role, endsAt } = this.#sessions.find((it) => it.hash === hash) ?? {};
    if (!role) return undefined;
    this.close(hash);
    this.open(hash, role, endsAt);
    return role;
  }

  close(hash: string): void {
    this.#sessions = this.#sessions.filter((it) => it.hash !== hash);
  }

  closeAll(role: Role, exceptHash: string | undefined): void {
    this.#sessions = this.#sessions.filter((it) => it.role !== role || it.hash === exceptHash);
  }

  #sweep(): void {
    const now = this.#timers.ticks();
    this.#sessions = this.#sessions.filter(({ usedAt, endsAt }) =>
      endsAt === undefined ? elapsedMs(usedAt, now) < IDLE_MS : elapsedMs(now, endsAt) > 0,
    );
    if (this.#sessions.length > 0) this.#sweeper.start(SWEEP_EVERY_MS);
  }
}
