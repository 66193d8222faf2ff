/** Carries a simulated unit's connection to a real broker on this computer. */

import { X509Certificate } from "node:crypto";
import { type Socket, connect } from "node:net";
import { checkServerIdentity, connect as connectSecurely } from "node:tls";
import { type BrokerAddress, loopbackAddress } from "../../src/board/mqtt.js";
import type { Dial } from "../network/lan.js";
import type { Connection } from "../network/tcp.js";
import type { Pacer } from "./pacer.js";

const CONNECT_WITHIN_MS = 30_000;

function open({ host, port, tls }: BrokerAddress, onOpen: () => void): Socket {
  const address = { host: loopbackAddress(host), port, noDelay: true };
  if (!tls) return connect(address, onOpen);
  const ca = new X509Certificate(Buffer.from(tls.ca, "base64")).toString();
  return connectSecurely(
    { ...address, ca, checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate) },
    onOpen,
  );
}

/** Its sockets do not keep the process alive. */
export function dialLoopback(pacer: Pick<Pacer, "enter">): Dial {
  return (address, accept, refuse) => {
    let connection: Connection | undefined;
    const socket = open(address, () =>
      pacer.enter(() => {
        socket.setTimeout(0);
        connection = accept({
          onData: (bytes) =>
            socket.write(bytes, () => pacer.enter(() => connection?.acknowledge(bytes.length))),
          onDrain: () => socket.resume(),
          onClose: () => socket.destroy(),
        });
      }),
    );
    socket.unref().setTimeout(CONNECT_WITHIN_MS, () => socket.destroy());
    // A close follows, and says all that matters.
    socket.on("error", () => undefined);
    socket.on("data", (bytes) => pacer.enter(() => connection?.send(bytes) || socket.pause()));
    socket.on("close", () => pacer.enter(() => (connection ? connection.close() : refuse())));
  };
}
