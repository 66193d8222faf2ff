/** A TCP connection in memory: the client's end, and lwIP's. */

import { joinBytes } from "../../src/bytes.js";
import type { Timeline } from "../timeline.js";
import type { Lwip } from "./lwip.js";
import { SendQueue } from "./send-queue.js";

/** lwIP offers refused input again at each turn of this timer. */
const TCP_TIMER_US = 250_000;
/** Assumed: when a client repeats a segment that was dropped. */
const CLIENT_RETRY_US = 300_000;
/** When lwIP repeats one, which a client that has closed answers with a reset. */
const UNIT_RETRY_US = 1_500_000;
const ROUND_TRIP_US = 2000;

export interface ClientEvents {
  /** The unit can send only so much beyond what has been acknowledged. */
  onData(bytes: Uint8Array): void;
  /** All that was sent is now within the unit's window. */
  onDrain?(): void;
  /** `reset` if the power was cut, nothing listened, or input was left unread. */
  onClose(reset: boolean): void;
}

/** lwIP's callbacks. A frame stays in the radio's buffer until it is given to `consumed`. */
export interface Receiver {
  onFrame(bytes: Uint8Array): void;
  onSent(): void;
  onFin(): void;
  /** lwIP has freed the connection. */
  onReset(): void;
}

export class Connection {
  readonly address: string;
  /** Until the unit accepts the connection there is none, and lwIP is told to hold input back. */
  receiver: Receiver | undefined;
  closedByUnit = false;
  freed = false;
  readonly #timeline: Timeline;
  readonly #client: ClientEvents;
  #lwip: Lwip | undefined;
  #output: SendQueue | undefined;
  #outbox: Uint8Array = new Uint8Array(0);
  #refused: Uint8Array | undefined;
  #unreadBytes = 0;
  #blocked = false;
  #retrying = false;
  #clientClosed = false;
  #finSent = false;
  #released = false;

  constructor(timeline: Timeline, address: string, client: ClientEvents) {
    this.#timeline = timeline;
    this.address = address;
    this.#client = client;
  }

  /** The client has been told of the end. */
  get released(): boolean {
    return this.#released;
  }

  /** Gives false if the client should wait for `onDrain`. */
  send(bytes: Uint8Array): boolean {
    if (this.closedByUnit) this.reset();
    if (this.#released || this.#clientClosed) return true;
    this.#outbox = joinBytes(this.#outbox, bytes);
    this.#transmit();
    return !(this.#blocked = this.#outbox.length > 0);
  }

  acknowledge(count: number): void {
    if (this.freed || this.#clientClosed) return;
    if (!this.#lwip?.hears) return void this.#timeline.after(CLIENT_RETRY_US, () => this.acknowledge(count));
    this.#output?.acknowledge(count);
    this.flush();
    this.receiver?.onSent();
  }

  /** The client closes: its FIN follows all that it has sent. */
  close(): void {
    if (this.#clientClosed) return;
    if (!this.#lwip) return this.reset();
    this.#clientClosed = true;
    if (!this.delivered) this.#timeline.after(UNIT_RETRY_US, () => this.reset());
    this.#transmit();
  }

  /** Either end breaks it off. */
  reset(): void {
    if (this.freed) return;
    this.freed = true;
    this.#output?.clear();
    if (this.#refused) this.#lwip?.freeFrames(1);
    this.#refused = undefined;
    this.#lwip?.remove(this);
    this.receiver?.onReset();
    this.#release(true);
  }

  // The rest is for the unit's end.

  get room(): number {
    return this.#output?.room ?? 0;
  }

  get delivered(): boolean {
    return this.#output?.empty ?? true;
  }

  /** Gives whether lwIP had room for it. */
  establish(lwip: Lwip): boolean {
    if (this.freed || !lwip.hears || !lwip.add(this)) return false;
    this.#lwip = lwip;
    this.#output = new SendQueue(lwip);
    this.#transmit();
    return true;
  }

  consumed(frame: Uint8Array): void {
    this.#unreadBytes -= frame.length;
    this.#lwip?.freeFrames(1);
    this.#transmit();
  }

  write(bytes: Uint8Array): void {
    this.#output?.add(bytes);
  }

  flush(): void {
    for (let segment; (segment = this.#output?.next(this.closedByUnit));) {
      if (this.#clientClosed) this.#timeline.after(ROUND_TRIP_US, () => this.reset());
      else this.#client.onData(segment);
    }
  }

  /** As `tcp_close`. Unless that resets it, lwIP keeps the connection and its output until it needs the room. */
  closeAtUnit(): void {
    this.receiver = undefined;
    this.closedByUnit = true;
    if (this.#unreadBytes > 0) return this.reset();
    this.flush();
    if (this.#outbox.length > 0) this.reset();
    this.#release(false);
  }

  #release(reset: boolean): void {
    if (this.#released) return;
    this.#released = true;
    this.#client.onClose(reset);
  }

  #transmit(): void {
    const lwip = this.#lwip;
    if (!lwip || this.freed || this.closedByUnit || this.#retrying) return;
    while (this.#outbox.length > 0) {
      const segment = this.#outbox.subarray(0, lwip.ram.segmentBytes);
      if (this.#unreadBytes + segment.length > lwip.ram.windowBytes) return;
      if (lwip.hears) this.#offerRefused();
      if (!lwip.hears || this.#refused) return this.#retry();
      this.#outbox = this.#outbox.subarray(segment.length);
      this.#unreadBytes += segment.length;
      lwip.holdFrame();
      if (this.receiver) this.receiver.onFrame(segment);
      else this.#refuse(segment);
    }
    if (this.#clientClosed && !this.#finSent) {
      if (!lwip.hears) return this.#retry();
      this.#offerRefused();
      // With neither a receiver nor refused input to carry it, the FIN is lost.
      this.#finSent = true;
      if (!this.#refused) this.receiver?.onFin();
    }
    if (!this.#blocked) return;
    this.#blocked = false;
    this.#client.onDrain?.();
  }

  #retry(): void {
    this.#retrying = true;
    this.#timeline.after(CLIENT_RETRY_US, () => {
      this.#retrying = false;
      this.#transmit();
    });
  }

  #refuse(segment: Uint8Array): void {
    this.#refused = segment;
    this.#timeline.after(TCP_TIMER_US - (this.#timeline.nowUs % TCP_TIMER_US), () => {
      this.#offerRefused();
      if (this.#refused) this.#refuse(segment);
    });
  }

  #offerRefused(): void {
    const segment = this.#refused;
    if (!segment || !this.receiver) return;
    this.#refused = undefined;
    this.receiver.onFrame(segment);
    if (this.#finSent) this.receiver.onFin();
  }
}
