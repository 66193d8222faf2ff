import { toHex } from "../../bytes.js";
import { type Timers, elapsedMs } from "../../ticks.js";

const TICKET_BYTES = 8;
const RENEW_AFTER_MS = 30_000;
/** A ticket outlives its renewal, for a command that is already on its way. */
const VALID_FOR_MS = 40_000;

interface Ticket {
  text: string;
  issuedAt: number;
}

/**
 * Random one-time values that prove a command fresh, with no clock and nothing in flash. Each works once, for
 * a short time, and only on the connection that announced it.
 */
export class Tickets {
  readonly #timers: Timers;
  readonly #random: (count: number) => Uint8Array;
  #current: Ticket;
  #previous: Ticket | undefined;

  constructor(timers: Timers, random: (count: number) => Uint8Array) {
    this.#timers = timers;
    this.#random = random;
    this.#current = this.#issue();
  }

  get current(): string {
    if (this.#ageOf(this.#current) >= RENEW_AFTER_MS) {
      this.#previous = this.#current;
      this.#current = this.#issue();
    }
    return this.#current.text;
  }

  /** Gives whether it was valid. It then voids the others too, so that commands cannot overtake each other. */
  spend(text: unknown): boolean {
    const ticket = text === this.#current.text ? this.#current : this.#previous;
    if (!ticket || ticket.text !== text || this.#ageOf(ticket) >= VALID_FOR_MS) return false;
    this.#previous = undefined;
    this.#current = this.#issue();
    return true;
  }

  #issue(): Ticket {
    return { text: toHex(this.#random(TICKET_BYTES)), issuedAt: this.#timers.ticks() };
  }

  #ageOf({ issuedAt }: Ticket): number {
    return Math.abs(elapsedMs(issuedAt, this.#timers.ticks()));
  }
}
