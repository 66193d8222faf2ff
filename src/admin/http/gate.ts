import type { Timer, Timers } from "../../ticks.js";
import { ApiError, overloaded } from "../errors.js";
import type { TcpListener, TcpSocket } from "../network/network-board.js";
import { Guard } from "./guard.js";
import { LIMITS } from "./limits.js";
import { errorReply } from "./replies.js";

/** Counted in turns of the timer, so that a stall of our own is not held against a client. */
const AGE_EVERY_MS = 100;

function crowded(): ApiError {
  return overloaded("too many connections: try again");
}

/** Accepted, and not yet read from. */
interface Newcomer {
  socket: TcpSocket;
  address: string;
  waitedMs: number;
}

function turnAway({ socket }: Newcomer): void {
  for (const step of [() => socket.write(errorReply(crowded())), () => socket.close()]) {
    try {
      step();
    } catch {
      // The reply is a courtesy, and the client may have gone.
    }
  }
}

/** Holds every connection, and gives one of them one step in each millisecond: a crowd costs the reader no more than one client. */
export class Gate {
  readonly #onAdmitted: (guard: Guard) => void;
  readonly #onCrowded: () => void;
  readonly #stepper: Timer;
  readonly #ager: Timer;
  #admitted: Guard[] = [];
  readonly #waiting: Newcomer[] = [];
  #stepping = false;
  #ageing = false;

  /** `onCrowded` is told while a newcomer finds no place. */
  constructor(timers: Timers, onAdmitted: (guard: Guard) => void, onCrowded: () => void) {
    this.#onCrowded = onCrowded;
    this.#onAdmitted = onAdmitted;
    this.#stepper = timers.create(() => this.#step());
    this.#ager = timers.create(() => this.#age());
  }

  /** Takes them all at once: lwIP does not notice if one that is left with the listener is reset. */
  accept(listener: TcpListener, count: number): void {
    while (count-- > 0) {
      try {
        const socket = listener.read();
        if (socket) this.#waiting.push({ socket, address: socket.remoteAddress ?? "", waitedMs: 0 });
      } catch {
        // Out of memory for one more socket: its client tries again.
      }
      this.#admit();
      if (this.#waiting.length > LIMITS.waitingConnections) turnAway(this.#waiting.shift() as Newcomer);
    }
    this.#wake();
    if (!this.#ageing) this.#ager.start(AGE_EVERY_MS);
    this.#ageing = true;
  }

  readonly #wake = (): void => {
    if (!this.#stepping) this.#stepper.start(1);
    this.#stepping = true;
  };

  #admit(): void {
    this.#admitted = this.#admitted.filter((guard) => !guard.closed);
    while (this.#waiting.length > 0) {
      if (this.#admitted.length >= LIMITS.connections) {
        const index = this.#admitted.findIndex((guard) => guard.dispensable);
        if (index < 0) return this.#onCrowded();
        this.#admitted.splice(index, 1)[0].dismiss(crowded());
      }
      const newcomer = this.#waiting.shift() as Newcomer;
      try {
        const guard = new Guard(newcomer.socket, newcomer.address, this.#wake);
        this.#admitted.push(guard);
        this.#onAdmitted(guard);
      } catch {
        // It was reset while it waited.
        turnAway(newcomer);
      }
    }
  }

  #step(): void {
    this.#stepping = false;
    if (this.#waiting.length > 0) this.#admit();
    const guards = this.#admitted;
    for (let left = guards.length; left > 0; left--) {
      const guard = guards.shift() as Guard;
      guards.push(guard);
      if (guard.step()) return this.#wake();
    }
  }

  #age(): void {
    for (const newcomer of this.#waiting) newcomer.waitedMs += AGE_EVERY_MS;
    while (this.#waiting[0]?.waitedMs >= LIMITS.headMs) turnAway(this.#waiting.shift() as Newcomer);
    for (const guard of this.#admitted) {
      if (!guard.age(AGE_EVERY_MS)) guard.refuse(new ApiError(408, "timeout", "the request came too slowly"));
    }
    this.#admit();
    this.#ageing = this.#admitted.length > 0;
    if (this.#ageing) this.#ager.start(AGE_EVERY_MS);
  }
}
