/** What a client may cost. */
export const LIMITS = Object.freeze({
  /** Each takes about 7 KB of the XS heap. With those that wait, unread, that is all that lwIP has. */
  connections: 4,
  waitingConnections: 4,
  /** Each list that is being sent holds up to a sector of flash in memory. Others wait their turn. */
  streams: 2,
  /** Of the request line, and of each header that is used. The rest are dropped as they arrive. */
  lineBytes: 512,
  headers: 64,
  headBytes: 8192,
  /** All that sign-in and a cashier may send. Larger bodies are read one at a time. */
  smallBodyBytes: 1024,
  bodyBytes: 8192,
  /** The longest card list of a 16 MB board, indented. */
  uploadBytes: 32 << 20,
  /** Memory for the values of a body, and for those of an upload besides its cards. */
  smallBodyMemoryBytes: 1536,
  bodyMemoryBytes: 12_288,
  uploadMemoryBytes: 32_768,
  stringBytes: 3072,
  /** Of any list but an upload's cards. */
  listLength: 128,
  depth: 6,
  /** For the whole head, and for a place among the connections. */
  headMs: 5000,
  /** After the head, each byte that moves earns a millisecond back: a client must keep up 1 KB/s. */
  idleMs: 10_000,
  /** A stranger who has kept us waiting this long gives way to a newcomer. */
  crowdedMs: 300,
  /** Closing with input unread would reset the connection, and lose the reply. */
  lingerMs: 2000,
});
