/** The desk's connection to a site's broker. */

import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import type { IClientOptions, MqttClient } from "mqtt";
import { type UnitTopic, checkPrefix, unitTopic } from "../../src/net/mqtt/topics.js";
import { messageOf } from "../../src/check.js";
import { InputError } from "../errors.js";
import { readTextFile } from "../files/text.js";
import { warn } from "../../cli/output.js";
import { askPassword, parseUrl, secretInFile } from "../../cli/secret.js";

const LULL_MS = 300;
const FIRST_LULL_MS = 1500;
const EXAMPLE = "mqtt://desk@192.168.1.5/wicket";
const DEFAULT_PREFIX = "wicket";
const MOST_CA_BYTES = 1 << 20;
const REPLY_WITHIN_MS = 30_000;
const BAD_CREDENTIALS = [4, 5];

export const BROKER_HELP = `BROKER is mqtt://[USER@]HOST[:PORT][/PREFIX], or mqtts:// for TLS. The prefix is "wicket" by default.
A user's password comes from --password-file or WICKET_MQTT_PASSWORD, or else it is asked for.`;

export interface BrokerOptions {
  passwordFile?: string;
  ca?: string;
}

export function addBrokerOptions(command: Command): Command {
  return command
    .argument("<BROKER>", `the site's broker, such as ${EXAMPLE}`)
    .option("--password-file <FILE>", "the broker's password, on the first line")
    .option("--ca <FILE>", "for mqtts: the certificate that signed the broker's, in PEM");
}

function parseBroker(address: string): { url: URL; prefix: string; username: string } {
  const url = parseUrl(address, ["mqtt:", "mqtts:"], EXAMPLE);
  try {
    const prefix = checkPrefix("the prefix", url.pathname.replace(/^\/|\/$/g, "") || DEFAULT_PREFIX);
    return { url, prefix, username: decodeURIComponent(url.username) };
  } catch (error) {
    throw new InputError(`${messageOf(error)}; give a broker like ${EXAMPLE}`);
  }
}

export class Broker {
  readonly name: string;
  readonly prefix: string;
  readonly #options: IClientOptions;
  #client: MqttClient | undefined;

  private constructor(name: string, prefix: string, options: IClientOptions) {
    this.name = name;
    this.prefix = prefix;
    this.#options = options;
  }

  /** Gathers the credentials, and contacts nothing yet. */
  static async at(address: string, { passwordFile, ca }: BrokerOptions): Promise<Broker> {
    const { url, prefix, username } = parseBroker(address);
    const name = `${url.protocol}//${url.host}`;
    const secure = url.protocol === "mqtts:";
    if (ca !== undefined && !secure) throw new InputError("--ca is for TLS; give the broker as mqtts://");
    if (passwordFile !== undefined && !username)
      throw new InputError(`a password needs a user; give a broker like ${EXAMPLE}`);
    const otherwise = "set WICKET_MQTT_PASSWORD, or use --password-file";
    const password = async (): Promise<string> =>
      secretInFile(passwordFile) ?? process.env.WICKET_MQTT_PASSWORD ?? askPassword(name, otherwise);
    return new Broker(name, prefix, {
      protocol: secure ? "mqtts" : "mqtt",
      host: url.hostname.replace(/^\[|\]$/g, ""),
      port: Number(url.port) || (secure ? 8883 : 1883),
      ...(username && { username, password: await password() }),
      ca: ca === undefined ? undefined : readTextFile(ca, MOST_CA_BYTES, "certificate"),
    });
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
    // Loading it takes longer than most other commands do.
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
    await this.#patiently(subscribed);
    // The others give no sign of the last one, so wait for a lull; a longer one if none has come.
    for (let seen = -1; seen !== retained; await sleep(seen > 0 ? LULL_MS : FIRST_LULL_MS)) seen = retained;
    client.on("offline", () => warn(["the connection is lost; trying again"], this.name));
  }

  /** Ends when the broker has it. */
  async retain(topic: string, text: string): Promise<void> {
    await this.#patiently(this.#client?.publishAsync(topic, text, { qos: 1, retain: true }));
  }

  /** It may be lost: ask again. */
  send(topic: string, text: string): void {
    this.#client?.publish(topic, text, () => undefined);
  }

  close(): void {
    this.#client?.end(true);
  }

  async #patiently(reply: Promise<unknown> | undefined): Promise<void> {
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
      throw new Error(`cannot use ${this.name} (${cause}); check the address, --ca and the user's rights`);
    } finally {
      clearTimeout(timer);
    }
  }
}
