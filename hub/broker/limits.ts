/** How much one user, or one address, may ask of the embedded broker. */

export const MESSAGES_PER_SECOND = 2000;
/** One read from a socket holds fewer, and a connection reads no more until these have passed. */
export const MAX_WAITING_MESSAGES = 10_000;
/** Above the units of the largest site, which may all connect at once through one router. */
export const STRANGERS_PER_MINUTE = 250;
/** A unit's subscriptions, and its retained messages. It needs about 20 of the second. */
export const MAX_TOPICS = 100;

const PASS_EVERY_MS = 10;
const MINUTE_MS = 60_000;
const MAX_ADDRESSES = 10_000;

/** Lets one user's messages pass in their order: a second's worth at once, and the rest at the stated rate. */
export class Pace {
  readonly #nowMs: () => number;
  readonly #waiting: (() => void)[] = [];
  #allowance = MESSAGES_PER_SECOND;
  #countedAt: number;
  #timer: NodeJS.Timeout | undefined;

  constructor(nowMs = (): number => performance.now()) {
    this.#nowMs = nowMs;
    this.#countedAt = nowMs();
  }

  /** Gives false, and never calls `pass`, if too many are waiting. */
  take(pass: () => void): boolean {
    if (this.#waiting.length >= MAX_WAITING_MESSAGES) return false;
    this.#waiting.push(pass);
    if (!this.#timer) this.#passDue();
    return true;
  }

  /** Lets all that wait pass now. */
  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const pass of this.#waiting.splice(0)) pass();
  }

  #passDue(): void {
    const now = this.#nowMs();
    const earned = ((now - this.#countedAt) * MESSAGES_PER_SECOND) / 1000;
    this.#allowance = Math.min(MESSAGES_PER_SECOND, this.#allowance + earned);
    this.#countedAt = now;
    const due = this.#waiting.splice(0, Math.floor(this.#allowance));
    this.#allowance -= due.length;
    this.#timer =
      this.#waiting.length > 0 ? setTimeout(() => this.#passDue(), PASS_EVERY_MS).unref() : undefined;
    for (const pass of due) pass();
  }
}

/**
 * Counts the connections of each address that have not signed in. None is counted against a user, as anyone could
 * then keep a unit out by giving its name.
 */
export class Strangers {
  readonly #nowMs: () => number;
  #counts = new Map<string, number>();
  #since: number;

  constructor(nowMs = (): number => performance.now()) {
    this.#nowMs = nowMs;
    this.#since = nowMs();
  }

  /** Undefined if the address has had its share of this minute. Otherwise gives what takes the count back. */
  admit(address: string): (() => void) | undefined {
    if (this.#nowMs() - this.#since >= MINUTE_MS || this.#counts.size >= MAX_ADDRESSES)
      [this.#counts, this.#since] = [new Map(), this.#nowMs()];
    const counts = this.#counts;
    const count = counts.get(address) ?? 0;
    if (count >= STRANGERS_PER_MINUTE) return undefined;
    counts.set(address, count + 1);
    return () => counts.set(address, (counts.get(address) as number) - 1);
  }
}

export class TopicSet {
  readonly #topics = new Set<string>();

  /** Gives false if that would be one too many. */
  add(topic: string): boolean {
    if (this.#topics.size < MAX_TOPICS) this.#topics.add(topic);
    return this.#topics.has(topic);
  }

  delete(topic: string): void {
    this.#topics.delete(topic);
  }
}
