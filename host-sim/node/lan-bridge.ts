import { once } from "node:events";
import { type AddressInfo, type Server, type Socket, createServer } from "node:net";
import { messageOf } from "../../src/check.js";
import type { Lan } from "../network/lan.js";
import { dialLoopback } from "./dial.js";
import type { Pacer } from "./pacer.js";

/** How long a client may take to close its half, once the unit has closed. */
const LINGER_MS = 2000;

export interface Address {
  host: string;
  port: number;
}

/** Carries a real TCP port's bytes to the simulated unit and back. It knows nothing of HTTP. */
export class LanBridge {
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();
  #carry: ((socket: Socket) => void) | undefined;

  private constructor(server: Server) {
    this.#server = server;
    server.on("connection", (socket) => {
      this.#sockets.add(socket);
      socket.on("close", () => this.#sockets.delete(socket));
      // A close follows, and says all that matters.
      socket.on("error", () => undefined);
      this.#carry?.(socket);
    });
  }

  static async open({ host, port }: Address): Promise<LanBridge> {
    const server = createServer({ noDelay: true });
    const bridge = new LanBridge(server);
    try {
      await once(server.listen(port, host), "listening");
    } catch (error) {
      throw new Error(`cannot listen on ${host}:${port} (${messageOf(error)}); choose another address`);
    }
    return bridge;
  }

  get url(): string {
    const { address, family, port } = this.#server.address() as AddressInfo;
    return `http://${family === "IPv6" ? `[${address}]` : address}:${port}/`;
  }

  /** Clients that came earlier have been kept waiting. From now on the unit can also reach a broker on loopback. */
  attach(lan: Lan, pacer: Pick<Pacer, "enter">): void {
    lan.dial = dialLoopback(pacer);
    this.#carry = (socket) => pacer.enter(() => carry(socket, lan, pacer));
    for (const socket of this.#sockets) this.#carry(socket);
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#sockets) socket.destroy();
  }
}

function carry(socket: Socket, lan: Lan, pacer: Pick<Pacer, "enter">): void {
  const connection = lan.connect(socket.remoteAddress ?? "", {
    onData: (bytes) => socket.write(bytes, () => pacer.enter(() => connection.acknowledge(bytes.length))),
    onDrain: () => socket.resume(),
    onClose: () => {
      socket.resume().end();
      setTimeout(() => socket.destroy(), LINGER_MS).unref();
    },
  });
  socket.on("data", (bytes) => pacer.enter(() => connection.send(bytes) || socket.pause()));
  for (const event of ["end", "close"]) socket.on(event, () => pacer.enter(() => connection.close()));
}
