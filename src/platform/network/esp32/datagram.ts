import UDP from "embedded:io/socket/udp";
import Net from "net";
import type { SendDatagram } from "../../../board/network.js";

/** lwIP looks the name up, at the DNS server that the network gave. */
export const sendDatagram: SendDatagram = (host, port, packet, onReply) => {
  let socket: (UDP & { close?(): void }) | undefined = new UDP({
    onReadable(count) {
      while (count-- > 0 && socket) {
        const reply = socket.read();
        if (reply) onReply(new Uint8Array(reply));
      }
    },
  });
  Net.resolve(host, (_, address) => {
    try {
      if (address) socket?.write(packet, address, port);
    } catch {
      // To the caller this is one more packet lost.
    }
  });
  return {
    close() {
      socket?.close?.();
      socket = undefined;
    },
  };
};
