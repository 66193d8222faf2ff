/** The desk's connection to a site's broker. */

import { setTimeout as sleep } from "node:timers/promises";
import type { IClientOptions, MqttClient } from "mqtt";
import { type UnitTopic, checkPrefix, unitTopic } from "../../src/net/mqtt/topics.js";
import { messageOf } from "../../src/check.js";
import { DeskError, InputError } from "../errors.js";
import { parseUrl } from "../url.js";

const QUIET_MS = 300;
const FIRST_QUIET_MS = 1500;
export const EXAMPLE_BROKER = "mqtt://desk@192.168.1.5/wicket";
const DEFAULT_PREFIX = "wicket";
const REPLY_WITHIN_MS = 30_000;
const BAD_CREDENTIALS = [4, 5];

export interface BrokerAddress {
  url: URL;
  /** For messages: the address without its user and prefix. */
  name: string;
  secure: boolean;
  prefix: string;
  /** Empty if the address names none. */
  username: string;
}

export interface BrokerOptions {
  password?: string;
  /** For TLS: the certificate that signed the broker's, in PEM. */
  ca?: string;
  onWarning?: (text: string) => void;
}

/** Takes mqtt://[USER@]HOST[:PORT][/PREFIX], or mqtts:// for TLS. */
export function parseBrokerAddress(address: string): BrokerAddress {
  const url = parseUrl(address, ["mqtt:", "mqtts:"], EXAMPLE_BROKER);
  try {
    return {
      url,
      name: `${url.protocol}//${url.host}`,
      secure: url.protocol === "mqtts:",
      prefix: checkPrefix("the prefix", url.pathname.replace(/^\/|\/$/g, "") || DEFAULT_PREFIX),
      username: decodeURIComponent(url.username),
    };
  } catch (error) {
    throw new InputError(`${messageOf(error)}; give a broker like ${EXAMPLE_BROKER}`);
  }
}

export function clientOptions(
  { url, secure, username }: BrokerAddress,
  { password, ca }: BrokerOptions,
): IClientOptions {
  return {
    protocol: secure ? "mqtts" : "mqtt",
    host: url.hostname.replace(/^\[|\]$/g, ""),
    port: Number(url.port) || (secure ? 8883 : 1883),
    ...(username && { username, password }),
    ca,
  };
}

export class Broker {
  readonly name: string;
  readonly prefix: string;
  readonly #options: IClientOptions;
  readonly #onWarning: BrokerOptions["onWarning"];
  #client: MqttClient | undefined;

  /** Contacts nothing yet. */
  constructor(address: BrokerAddress, options: BrokerOptions = {}) {
    this.name = address.name;
    this.prefix = address.prefix;
    this.#onWarning = options.onWarning;
    this.#options = clientOptions(address, options);
  }

  get connected(): boolean {
    return this.#client?.connected ?? false;
  }

  unitTopic(unit: string, topic: UnitTopic): string {
    return unitTopic(this.prefix, unit, topic);
  }

  /**
   * Ends once the retained messages have come. A first try that fails is an error; after that it reconnects
   * by itself. With a `sessionId` the broker keeps what comes at QoS 1 while we are away.
   */
  async connect(
    topics: Record<string, 0 | 1>,
    onMessage: (topic: string, payload: Buffer) => void,
    sessionId?: string,
  ): Promise<void> {
    // Imported here, as the package takes longer to load than most commands take to run.
    const { connect } = await import("mqtt");
    const session = sessionId === undefined ? {} : { clientId: sessionId, clean: false };
    const options = { resubscribe: false, queueQoSZero: false, reconnectOnConnackError: true };
    const client = (this.#client = connect({ ...this.#options, ...session, ...options }));
    const wanted = Object.fromEntries(Object.entries(topics).map(([topic, qos]) => [topic, { qos }]));
    let retained = 0;
    client.on("message", (topic, payload, { retain }) => {
      if (retain) retained++;
      onMessage(topic, payload);
    });
    const subscribed = new Promise<void>((resolve, reject) => {
      client.on("error", reject).on("close", () => reject(new Error("it closed the connection")));
      client.on("connect", () => {
        // Retained messages follow their SUBACK. Most brokers send them before the reply to a later packet.
        const subscribe = async (): Promise<void> => {
          await client.subscribeAsync({ ...wanted });
          await client.unsubscribeAsync(`${this.prefix}/none`);
        };
        subscribe().then(resolve, reject);
      });
    });
    await this.#awaitReply(subscribed);
    // Other brokers do not mark the last retained message, so wait for silence; longer if none has come yet.
    for (let seen = -1; seen !== retained; await sleep(seen > 0 ? QUIET_MS : FIRST_QUIET_MS)) seen = retained;
    client.on("offline", () => this.#onWarning?.(`${this.name}: the connection is lost; trying again`));
  }

  /** Publishes a retained message, and resolves when the broker has acknowledged it. */
  async retain(topic: string, text: string): Promise<void> {
    await this.#awaitReply(this.#client?.publishAsync(topic, text, { qos: 1, retain: true }));
  }

  /** Publishes at QoS 0. The message may be lost, so the caller must retry. */
  send(topic: string, text: string): void {
    this.#client?.publish(topic, text, () => undefined);
  }

  close(): void {
    this.#client?.end(true);
  }

  async #awaitReply(reply: Promise<unknown> | undefined): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error("no answer")), REPLY_WITHIN_MS);
    });
    try {
      await Promise.race([reply, late]);
    } catch (error) {
      const { code } = error as { code?: number | string };
      if (BAD_CREDENTIALS.includes(code as number))
        throw new InputError(`${this.name} refused to let us in; check the user and the password`);
      const cause = messageOf(error) || code;
      throw new DeskError(`cannot use ${this.name} (${cause})`, "check-broker");
    } finally {
      clearTimeout(timer);
    }
  }
}
