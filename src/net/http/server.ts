/** Puts the board's HTTP server behind the connection pool, and hands its requests to the API. */

import type { ListenerOptions, TcpListener } from "../../board/network.js";
import type { Dispatcher } from "../../operations/dispatcher.js";
import { Api, type ServerHost } from "./api.js";
import { type ClientConnection, ClientSocket } from "./client-connection.js";
import { ConnectionPool } from "./connection-pool.js";
import { Exchange } from "./exchange.js";

/** Throws if the port cannot be had. */
export function startServer(dispatcher: Dispatcher, network: ServerHost): void {
  const { server: Server, listener: Listener, port } = network.board.http;
  const api = new Api(dispatcher, network);
  let arriving: ClientSocket;

  class PooledListener implements TcpListener {
    readonly target: unknown;
    readonly #listener: TcpListener;

    constructor({ target, onReadable }: ListenerOptions) {
      this.target = target;
      this.#listener = new Listener({ port, onReadable: (count) => pool.accept(this.#listener, count) });
      const admit = (client: ClientConnection): void => {
        arriving = new ClientSocket(client);
        onReadable.call(this, 1);
      };
      const { feed } = dispatcher.callOf({ by: "", role: undefined });
      const pool = new ConnectionPool(dispatcher.controller.unit.board.timers, admit, () => feed.endWaits());
    }

    read(): ClientSocket {
      return arriving;
    }

    close(): void {
      this.#listener.close();
    }
  }

  new Server({
    io: PooledListener,
    port,
    onConnect: (connection) => new Exchange(connection, arriving.client, api),
  });
}
