import type { TcpListener } from "../../board/network.js";
import { RAM } from "../../board/ram.js";
import type { TcpSocketClass } from "../../board/tcp.js";
import { ApiError, overloaded } from "../../operations/errors.js";
import type { Timer, Timers } from "../../ticks.js";
import { SafeSocket } from "../common/safe-socket.js";
import { ClientConnection } from "./client-connection.js";
import { LIMITS } from "./limits.js";
import { errorReply } from "./replies.js";

/** Counted in turns of the timer, so that a stall of our own is not held against a client. */
const AGE_EVERY_MS = 100;

function crowded(): ApiError {
  return overloaded("too many connections: try again");
}

/** Accepted, and not yet read from. */
interface Newcomer {
  socket: SafeSocket;
  address: string;
  waitedMs: number;
}

function framesOf(unread: number): number {
  return Math.ceil(unread / RAM.segmentBytes);
}

/** Sends a 503 and closes. The reply may be lost, if the client has gone or is still sending. */
function turnAway({ socket }: Newcomer): void {
  socket.discardInput();
  socket.write(errorReply(crowded()));
  socket.close();
}

/**
 * Holds every connection, and gives one of them one step in each millisecond: many clients delay the reader
 * no more than one does.
 */
export class ConnectionPool {
  readonly #onAdmitted: (client: ClientConnection) => void;
  readonly #onCrowded: () => void;
  readonly #stepper: Timer;
  readonly #ager: Timer;
  #admitted: ClientConnection[] = [];
  #waiting: Newcomer[] = [];
  #stepping = false;
  #ageing = false;

  /** `onCrowded` is told while a newcomer finds no place. */
  constructor(timers: Timers, onAdmitted: (client: ClientConnection) => void, onCrowded: () => void) {
    this.#onCrowded = onCrowded;
    this.#onAdmitted = onAdmitted;
    this.#stepper = timers.create(() => this.#step());
    this.#ager = timers.create(() => this.#age());
  }

  /**
   * Accepts every waiting socket and gives it callbacks at once: the SDK does not notice if a socket without
   * them is closed or reset.
   */
  accept(listener: TcpListener, count: number): void {
    while (count-- > 0) {
      try {
        this.#take(listener);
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

  #take(listener: TcpListener): void {
    const from = listener.read();
    if (!from) return;
    const address = from.remoteAddress ?? "";
    const socket = new SafeSocket(
      (callbacks) => new (from.constructor as TcpSocketClass)({ ...callbacks, from }),
    );
    this.#waiting.push({ socket, address, waitedMs: 0 });
  }

  readonly #wake = (): void => {
    if (!this.#stepping) this.#stepper.start(1);
    this.#stepping = true;
  };

  #admit(): void {
    this.#admitted = this.#admitted.filter((client) => !client.closed);
    this.#waiting = this.#waiting.filter(({ socket }) => !socket.closed);
    while (this.#waiting.length > 0) {
      if (this.#admitted.length >= LIMITS.connections) {
        const index = this.#admitted.findIndex((client) => client.evictable);
        if (index < 0) return this.#onCrowded();
        this.#admitted.splice(index, 1)[0].dismiss(crowded());
      }
      const { socket, address } = this.#waiting.shift() as Newcomer;
      const client = new ClientConnection(socket, address, this.#wake);
      this.#admitted.push(client);
      this.#onAdmitted(client);
    }
  }

  #step(): void {
    this.#stepping = false;
    if (this.#waiting.length > 0) this.#admit();
    const clients = this.#admitted;
    for (let left = clients.length; left > 0; left--) {
      const client = clients.shift() as ClientConnection;
      clients.push(client);
      if (client.step()) return this.#wake();
    }
  }

  #age(): void {
    for (const newcomer of this.#waiting) {
      newcomer.socket.watch();
      newcomer.waitedMs += AGE_EVERY_MS;
    }
    while (this.#waiting[0]?.waitedMs >= LIMITS.headMs) turnAway(this.#waiting.shift() as Newcomer);
    for (const client of this.#admitted) {
      if (!client.age(AGE_EVERY_MS))
        client.refuse(new ApiError(408, "timeout", "the request came too slowly"));
    }
    this.#freeFrames();
    this.#admit();
    this.#ageing = this.#admitted.length > 0;
    if (this.#ageing) this.#ager.start(AGE_EVERY_MS);
  }

  /**
   * Unread input holds the radio's buffers, and with none left the unit receives nothing. So the connection
   * that holds the most is refused.
   */
  #freeFrames(): void {
    let [frames, largest] = [0, 0];
    let holder: ClientConnection | Newcomer | undefined;
    for (const it of [...this.#admitted, ...this.#waiting]) {
      const held = framesOf(it instanceof ClientConnection ? it.parkedBytes : it.socket.unread);
      frames += held;
      if (held >= largest) [holder, largest] = [it, held];
    }
    if (!holder || frames <= LIMITS.parkedFrames) return;
    if (holder instanceof ClientConnection) holder.refuse(crowded());
    else turnAway(holder);
  }
}
