/** The hub's own broker. It keeps nothing on disk: a unit's ledger holds its records until the hub has them. */

import { createHash, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { type AddressInfo, type Server, type Socket, createServer } from "node:net";
import type { Client, PublishPacket, default as Aedes } from "aedes";
import { InputError } from "../../desk/errors.js";
import { messageOf } from "../../src/check.js";
import { type Account, DESK_USER, HOME_ASSISTANT_USER, covers } from "./accounts.js";
import type { BrokerConnection, ConnectionEvents, Endpoint } from "./connection.js";
import { Pace, Strangers, TopicSet } from "./limits.js";
import { packetLimit } from "./packet-limit.js";
import { type BrokerTls, createTlsListener } from "./tls-listener.js";

export const MAX_PACKET_BYTES = 8192;
const MAX_CONNECTIONS = 1000;
const SIGN_IN_WITHIN_MS = 10_000;
/** A unit puts each step of a handshake off until nobody has used it for a while. */
const HANDSHAKE_WITHIN_MS = 60_000;

export interface EmbeddedOptions extends ConnectionEvents {
  listen: Endpoint;
  /** A second port, which units are then told of. The first stays, for those that were connected before. */
  tls?: BrokerTls;
  prefix: string;
  /** The accounts that this user may sign in to. */
  accountsOf(user: string): Account[];
  /** Gives whether the client may stay. */
  onSignedIn(account: Account): boolean;
}

const hashOf = (text: string): Buffer => createHash("sha256").update(text).digest();
/** The same for a TLS socket as for the one beneath it. */
const peerOf = (socket: Socket): string => `${socket.remoteAddress} ${socket.remotePort} ${socket.localPort}`;

export class EmbeddedBroker implements BrokerConnection {
  readonly embedded = true;
  readonly fault = undefined;
  readonly #options: EmbeddedOptions;
  readonly #aedes: Aedes.default;
  readonly #server: Server;
  readonly #tlsServer: Server | undefined;
  readonly #sockets = new Set<Socket>();
  /** Outlasts a client's connection, as its will is checked against it. */
  readonly #accounts = new WeakMap<Client, Account>();
  readonly #clients = new Set<Client>();
  /** By user. */
  readonly #paces = new Map<string, Pace>();
  readonly #retained = new Map<string, TopicSet>();
  readonly #subscribed = new WeakMap<Client, TopicSet>();
  readonly #strangers = new Strangers();
  /** By peer: what takes a connection off the strangers' count. */
  readonly #pardons = new Map<string, () => void>();

  private constructor(options: EmbeddedOptions, Broker: typeof Aedes.default) {
    this.#options = options;
    this.#aedes = new Broker({
      connectTimeout: SIGN_IN_WITHIN_MS,
      authenticate: (client, user, password, done) => done(null, this.#signIn(client, user, password)),
      // A unit's session would gather messages without end, also once its board is shut out.
      preConnect(_client, packet, done) {
        packet.clean ||= ![DESK_USER, HOME_ASSISTANT_USER].includes(packet.username ?? "");
        done(null, true);
      },
      authorizePublish: (client, packet, done) =>
        client && this.#may(client, "writes", packet.topic) && this.#canHold(client, packet)
          ? this.#inTurn(client, done)
          : done(new Error(`${packet.topic} is not this user's to write`)),
      authorizeSubscribe: (client, subscription, done) =>
        this.#canSubscribe(client, subscription.topic)
          ? this.#inTurn(client, (error) => done(error, subscription))
          : done(new Error("too many subscriptions")),
      // As with Mosquitto, a wider subscription than a user may read is granted, and brings only what it may.
      authorizeForward: (client, packet) => (this.#may(client, "reads", packet.topic) ? packet : null),
    });
    this.#aedes.on("publish", ({ topic, payload }, client) => {
      if (client && topic.startsWith(`${options.prefix}/units/`))
        options.onMessage(topic, Buffer.from(payload));
    });
    this.#aedes.on("unsubscribe", (filters, client) =>
      filters.forEach((it) => this.#subscribed.get(client)?.delete(it)),
    );
    this.#server = createServer({ noDelay: true }, (socket) => this.#admit(socket) && this.#serve(socket));
    this.#tlsServer =
      options.tls && createTlsListener(options.tls, HANDSHAKE_WITHIN_MS, (it) => this.#serve(it));
    this.#tlsServer?.on("connection", (socket) => this.#admit(socket));
    for (const server of this.#servers) server.maxConnections = MAX_CONNECTIONS;
  }

  static async open(options: EmbeddedOptions): Promise<EmbeddedBroker> {
    const loaded = (await import("aedes")).default as unknown as typeof Aedes.default;
    const broker = new EmbeddedBroker(options, loaded);
    await broker.#listen(broker.#server, options.listen.port, "--broker-listen");
    if (options.tls) await broker.#listen(broker.#tlsServer as Server, options.tls.port, "--broker-tls");
    return broker;
  }

  get endpoint(): Endpoint {
    const { tls } = this.#options;
    const { address, port } = (this.#tlsServer ?? this.#server).address() as AddressInfo;
    return { host: address, port, ...(tls && { ca: tls.authority.certificate, names: tls.names() }) };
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
    for (const pace of this.#paces.values()) pace.flush();
    await new Promise<void>((resolve) => this.#aedes.close(resolve));
    for (const socket of this.#sockets) socket.destroy();
    await Promise.all(this.#servers.map((server) => new Promise((resolve) => server.close(resolve))));
  }

  get #servers(): Server[] {
    return this.#tlsServer ? [this.#server, this.#tlsServer] : [this.#server];
  }

  async #listen(server: Server, port: number, flag: string): Promise<void> {
    const { host } = this.#options.listen;
    try {
      await once(server.listen(port, host), "listening");
    } catch (error) {
      await this.close();
      throw new InputError(
        `cannot listen for units on ${host}:${port} (${messageOf(error)}); choose another port with ${flag}, or use the broker that runs there with --broker`,
      );
    }
  }

  /** Before any handshake, which is what a connection costs. */
  #admit(socket: Socket): boolean {
    const [peer, pardon] = [peerOf(socket), this.#strangers.admit(socket.remoteAddress ?? "")];
    if (!pardon) return !socket.destroy();
    this.#sockets.add(socket);
    this.#pardons.set(peer, pardon);
    socket.on("close", () => {
      this.#sockets.delete(socket);
      this.#pardons.delete(peer);
    });
    return true;
  }

  #serve(socket: Socket): void {
    const client = this.#aedes.handle(socket);
    const isWithinLimit = packetLimit(MAX_PACKET_BYTES);
    this.#clients.add(client);
    socket.on("data", (bytes) => isWithinLimit(bytes) || socket.destroy());
    socket.on("close", () => this.#clients.delete(client));
  }

  /** A stolen unit must not fill the memory. Aedes would hold a message of QoS 2 until the unit released it. */
  #canHold(client: Client, { topic, payload, qos, retain }: PublishPacket): boolean {
    const { user, clientId } = this.#accounts.get(client) as Account;
    if (clientId === undefined) return true;
    const topics = this.#retained.get(user) ?? new TopicSet();
    this.#retained.set(user, topics);
    if (retain && payload.length === 0) topics.delete(topic);
    return qos < 2 && (!retain || payload.length === 0 || topics.add(topic));
  }

  #canSubscribe(client: Client, filter: string): boolean {
    if (this.#accounts.get(client)?.clientId === undefined) return true;
    const filters = this.#subscribed.get(client) ?? new TopicSet();
    this.#subscribed.set(client, filters);
    return filters.add(filter);
  }

  /** Aedes reads no more from a client while it waits for this, so a fast one is slowed and loses nothing. */
  #inTurn(client: Client, done: (error: Error | null) => void): void {
    const { user } = this.#accounts.get(client) as Account;
    const pace = this.#paces.get(user) ?? new Pace();
    this.#paces.set(user, pace);
    if (!pace.take(() => done(null))) done(new Error("too many of this user's messages are waiting"));
  }

  #signIn(client: Client, user = "", password?: Readonly<Buffer>): boolean {
    const given = hashOf(String(password));
    const account = this.#options.accountsOf(user).find((it) => timingSafeEqual(hashOf(it.password), given));
    // A client pushes out another of the same id, so a unit may take only its own.
    if (!account || (account.clientId ?? client.id) !== client.id) return false;
    if (!this.#options.onSignedIn(account)) return false;
    this.#accounts.set(client, account);
    this.#pardons.get(peerOf(client.conn as Socket))?.();
    return true;
  }

  #may(client: Client | null, right: "reads" | "writes", topic: string): boolean {
    const account = client ? this.#accounts.get(client) : undefined;
    return account?.[right].some((filter) => covers(filter, topic)) ?? false;
  }
}
