import { RAM } from "../../board/ram.js";
import type { Dispatcher } from "../../operations/dispatcher.js";

/** What a client may cost. */
export const LIMITS = Object.freeze({
  /** Each takes about 7 KB of the XS heap. With those that wait, unread, that is all that lwIP has. */
  connections: RAM.servedConnections,
  waitingConnections: RAM.tcpConnections - RAM.servedConnections,
  /** The radio's buffers that queued requests may hold. The rest are kept for all other traffic. */
  parkedFrames: RAM.receiveFrames - 3,
  /** Lists being sent, at up to 6 KB more each. A large body takes the room of both. Others wait their turn. */
  transfers: 2,
  /** Of the request line, and of each header that is used. The rest are dropped as they arrive. */
  lineBytes: 512,
  headers: 64,
  headBytes: 8192,
  /** All that sign-in and a cashier may send. Larger bodies are read one at a time. */
  smallBodyBytes: 1024,
  bodyBytes: 8192,
  /** The longest card list of a 16 MB board, indented. */
  uploadBytes: 32 << 20,
  /** Memory for the values of a body. An upload's lists count one member at a time. */
  smallBodyMemoryBytes: 1536,
  bodyMemoryBytes: 12_288,
  uploadMemoryBytes: 6144,
  /** The longest is a broker's certificate. */
  stringBytes: 2560,
  /** An upload has no long text, and a restore needs the difference to hold the products. */
  uploadStringBytes: 512,
  /** Of any list that is not streamed. */
  listLength: 128,
  depth: 6,
  /** For the whole head, and for a place among the connections. */
  headMs: 5000,
  /**
   * After the head, each byte sent or received adds a millisecond, up to this limit: a client must keep up 1
   * KB/s.
   */
  idleMs: 10_000,
  /**
   * An untrusted client that has kept us waiting this long may be evicted. Of a request that came before the
   * accept, lwIP holds one segment back for up to 250 ms and drops the rest, which is sent again after 300
   * ms.
   */
  crowdedMs: 600,
  /** Closing with input unread or output unacknowledged could lose the reply. */
  lingerMs: 2000,
});

/** Whether so many more transfers fit in memory. */
export function hasRoom({ transfers: { streams, largeBody, hub } }: Dispatcher, places: number): boolean {
  return (largeBody ? LIMITS.transfers : streams + hub) + places <= LIMITS.transfers;
}
