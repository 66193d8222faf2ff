/** The hub's own broker. It keeps nothing on disk: a unit's ledger holds its records until the hub has them. */

import { createHash, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, type Server, type Socket, createServer } from "node:net";
import type { Client, default as Aedes } from "aedes";
import { InputError } from "../../desk/errors.js";
import { messageOf } from "../../src/check.js";
import { type Account, covers } from "./accounts.js";
import type { BrokerConnection, ConnectionEvents, Endpoint } from "./connection.js";
import { packetLimit } from "./packet-limit.js";

export const MAX_PACKET_BYTES = 8192;
const MAX_CONNECTIONS = 1000;
const SIGN_IN_WITHIN_MS = 10_000;

export interface EmbeddedOptions extends ConnectionEvents {
  listen: Endpoint;
  prefix: string;
  /** The accounts that this user may sign in to. */
  accountsOf(user: string): Account[];
  /** Gives whether the client may stay. */
  onSignedIn(account: Account): boolean;
}

const hashOf = (text: string): Buffer => createHash("sha256").update(text).digest();

export class EmbeddedBroker implements BrokerConnection {
  readonly embedded = true;
  readonly fault = undefined;
  readonly #options: EmbeddedOptions;
  readonly #aedes: Aedes.default;
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();
  /** Outlasts a client's connection, as its will is checked against it. */
  readonly #accounts = new WeakMap<Client, Account>();
  readonly #clients = new Set<Client>();

  private constructor(options: EmbeddedOptions, Broker: typeof Aedes.default) {
    this.#options = options;
    this.#aedes = new Broker({
      connectTimeout: SIGN_IN_WITHIN_MS,
      authenticate: (client, user, password, done) => done(null, this.#signIn(client, user, password)),
      authorizePublish: (client, { topic }, done) =>
        done(this.#may(client, "writes", topic) ? null : new Error(`${topic} is not this user's`)),
      // As with Mosquitto, a wider subscription than a user may read is granted, and brings only what it may.
      authorizeForward: (client, packet) => (this.#may(client, "reads", packet.topic) ? packet : null),
    });
    this.#aedes.on("publish", ({ topic, payload }, client) => {
      if (client && topic.startsWith(`${options.prefix}/units/`))
        options.onMessage(topic, Buffer.from(payload));
    });
    this.#server = createServer({ noDelay: true }, (socket) => this.#accept(socket));
    this.#server.maxConnections = MAX_CONNECTIONS;
  }

  static async open(options: EmbeddedOptions): Promise<EmbeddedBroker> {
    const loaded = (await import("aedes")).default as unknown as typeof Aedes.default;
    const broker = new EmbeddedBroker(options, loaded);
    const { host, port } = options.listen;
    try {
      await once(broker.#server.listen(port, host), "listening");
    } catch (error) {
      await broker.close();
      throw new InputError(
        `cannot listen for units on ${host}:${port} (${messageOf(error)}); choose another port with --broker-listen, or use the broker that runs there with --broker`,
      );
    }
    return broker;
  }

  get endpoint(): Endpoint {
    const { address, port } = this.#server.address() as AddressInfo;
    return { host: address, port };
  }

  publish(topic: string, payload: string, { retain } = { retain: false }): void {
    this.#aedes.publish({ cmd: "publish", topic, payload, qos: 0, dup: false, retain }, () => undefined);
  }

  accountsChanged(): void {
    for (const client of this.#clients) {
      const account = this.#accounts.get(client);
      if (account && !this.#options.accountsOf(account.user).some((it) => it.password === account.password))
        client.close();
    }
  }

  async close(): Promise<void> {
    await new Promise<void>((resolve) => this.#aedes.close(resolve));
    for (const socket of this.#sockets) socket.destroy();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  #accept(socket: Socket): void {
    const client = this.#aedes.handle(socket);
    const isWithinLimit = packetLimit(MAX_PACKET_BYTES);
    this.#sockets.add(socket);
    this.#clients.add(client);
    socket.on("data", (bytes) => isWithinLimit(bytes) || socket.destroy());
    socket.on("close", () => {
      this.#sockets.delete(socket);
      this.#clients.delete(client);
    });
  }

  #signIn(client: Client, user = "", password?: Readonly<Buffer>): boolean {
    const given = hashOf(String(password));
    const account = this.#options.accountsOf(user).find((it) => timingSafeEqual(hashOf(it.password), given));
    // A client pushes out another of the same id, so a unit may take only its own.
    if (!account || (account.clientId ?? client.id) !== client.id) return false;
    if (!this.#options.onSignedIn(account)) return false;
    this.#accounts.set(client, account);
    return true;
  }

  #may(client: Client | null, right: "reads" | "writes", topic: string): boolean {
    const account = client ? this.#accounts.get(client) : undefined;
    return account?.[right].some((filter) => covers(filter, topic)) ?? false;
  }
}
