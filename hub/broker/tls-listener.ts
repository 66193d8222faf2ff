import type { Server, Socket } from "node:net";
import { createServer } from "node:tls";
import type { Authority } from "./authority.js";

export interface BrokerTls {
  port: number;
  authority: Authority;
  /** The names and addresses at which units may look for the broker now. */
  names(): string[];
}

/** Its certificate follows the names, as a computer may get its address after the hub has started. */
export function createTlsListener(
  { authority, names }: BrokerTls,
  handshakeTimeout: number,
  onSecure: (socket: Socket) => void,
): Server {
  let certified = names();
  const server = createServer({ ...authority.certify(certified), handshakeTimeout, noDelay: true }, onSecure);
  server.on("tlsClientError", (_error, socket) => socket.destroy());
  return server.prependListener("connection", () => {
    const present = names();
    if (present.join() !== certified.join())
      server.setSecureContext(authority.certify((certified = present)));
  });
}
