/**
 * How the chip's RAM is shared out. The boards' sdkconfig and the manifest's `creation` repeat these values,
 * and test/ram.test.js holds them to it. host-sim/esp32/ram-budget.ts adds up what they cost.
 */
export const RAM = Object.freeze({
  xsSlots: 5696,
  xsChunkBytes: 62_976,
  xsStackSlots: 640,
  /** All that lwIP keeps at once: served, waiting, the broker's, and closed ones that it still remembers. */
  tcpConnections: 6,
  servedConnections: 3,
  /** lwIP allocates a whole segment for the shortest write, so segments are small. */
  segmentBytes: 536,
  /** lwIP's receive window and its send buffer: the least that ESP-IDF allows. */
  windowBytes: 2440,
  /** What we leave unacknowledged on one connection. With less, peers would delay their acknowledgements. */
  sendBytes: 1072,
  /** Input stays in the radio's buffers until we read it, so their number bounds it on all connections together. */
  receiveFrames: 10,
  sendFrames: 5,
  staticFrames: 4,
  accessPointClients: 2,
});
