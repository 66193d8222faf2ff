/** Puts the board's HTTP server behind the gate, and hands its requests to the API. */

import type { Admin } from "../../operations/dispatcher.js";
import type { ListenerOptions, TcpListener } from "../../board/network.js";
import type { Network } from "../network.js";
import { Api } from "./api.js";
import { Exchange } from "./exchange.js";
import { Gate } from "./connection-pool.js";
import { type Guard, GuardedSocket } from "./client-connection.js";

/** Throws if the port cannot be had. */
export function startServer(admin: Admin, network: Network): void {
  const { server: Server, listener: Listener, port } = network.board.http;
  const api = new Api(admin, network);
  let arriving: GuardedSocket;

  class GuardedListener implements TcpListener {
    readonly target: unknown;
    readonly #listener: TcpListener;

    constructor({ target, onReadable }: ListenerOptions) {
      this.target = target;
      this.#listener = new Listener({ port, onReadable: (count) => gate.accept(this.#listener, count) });
      const admit = (guard: Guard): void => {
        arriving = new GuardedSocket(guard);
        onReadable.call(this, 1);
      };
      const { feed } = admin.callOf({ by: "", role: undefined });
      const gate = new Gate(admin.controller.unit.board.timers, admit, () => feed.makeWay());
    }

    read(): GuardedSocket {
      return arriving;
    }

    close(): void {
      this.#listener.close();
    }
  }

  new Server({
    io: GuardedListener,
    port,
    onConnect: (connection) => new Exchange(connection, arriving.guard, api),
  });
}
