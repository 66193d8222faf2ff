/** What all TCP connections of one boot share: lwIP's places for them, the radio's buffers and the heap. */

import { NativeHeap } from "../esp32/native-heap.js";
import type { Processor } from "../esp32/processor.js";
import { CONNECTION_BYTES, type RamShares, receivedFrameCost } from "../esp32/ram-budget.js";

/** What lwIP needs of a connection to share out its places. */
export interface Connection {
  readonly closedByUnit: boolean;
  readonly delivered: boolean;
  reset(): void;
}

export class Lwip {
  readonly ram: RamShares;
  readonly processor: Processor;
  readonly heap: NativeHeap;
  /** Oldest first, with those that the unit has closed. */
  connections: Connection[] = [];
  #frames = 0;

  constructor(ram: RamShares, processor: Processor) {
    this.ram = ram;
    this.processor = processor;
    this.heap = new NativeHeap(ram, (why) => this.crash(why));
  }

  /** Without a free buffer the radio drops every frame, be it a SYN or an acknowledgement. */
  get hears(): boolean {
    return this.#frames < this.ram.receiveFrames;
  }

  holdFrame(): void {
    this.#frames++;
    this.heap.take(receivedFrameCost(this.ram));
  }

  freeFrames(count: number): void {
    this.#frames -= count;
    this.heap.give(count * receivedFrameCost(this.ram));
  }

  /** As `tcp_alloc`, which makes room by giving up a closed connection: if need be, one whose output is still under way. */
  add(connection: Connection): boolean {
    if (this.connections.length >= this.ram.tcpConnections) {
      const closed = this.connections.filter((it) => it.closedByUnit);
      const victim = closed.find((it) => it.delivered) ?? closed[0];
      if (!victim) return false;
      victim.reset();
    }
    this.connections.push(connection);
    this.heap.take(CONNECTION_BYTES);
    return true;
  }

  remove(connection: Connection): void {
    this.connections = this.connections.filter((it) => it !== connection);
    this.heap.give(CONNECTION_BYTES);
  }

  /** A fault below JavaScript, which the firmware cannot catch. */
  crash(why: string): void {
    this.processor.post(() => {
      throw new Error(why);
    });
  }
}
