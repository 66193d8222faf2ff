/** Aedes buffers a packet of any length, even before a client has signed in, so lengths are checked on the way. */

const MORE = 0x80;

/** Returns a function that takes a stream's bytes in order, and gives false once a packet is over the limit. */
export function packetLimit(maxBytes: number): (bytes: Uint8Array) => boolean {
  let [toSkip, length, shift, inLength] = [0, 0, 0, false];
  return (bytes) => {
    let at = toSkip;
    while (at < bytes.length) {
      const byte = bytes[at++];
      if (!inLength) {
        [length, shift, inLength] = [0, 0, true];
        continue;
      }
      length += (byte & ~MORE) * 2 ** shift;
      shift += 7;
      if (length > maxBytes) return false;
      if (byte & MORE) continue;
      inLength = false;
      at += length;
    }
    toSkip = at - bytes.length;
    return true;
  };
}
