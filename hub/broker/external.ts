/** The hub as a client of a broker such as Mosquitto. It starts while that is down, and keeps trying. */

import { randomBytes } from "node:crypto";
import type { MqttClient } from "mqtt";
import { type BrokerAddress, type BrokerOptions, clientOptions } from "../../desk/mqtt/broker.js";
import { messageOf } from "../../src/check.js";
import type { BrokerConnection, ConnectionEvents, Endpoint } from "./connection.js";

export interface ExternalOptions extends ConnectionEvents, Pick<BrokerOptions, "password" | "ca"> {
  address: BrokerAddress;
  onAccountsChanged(): void;
  log(line: string): void;
}

export class ExternalBroker implements BrokerConnection {
  readonly embedded = false;
  readonly endpoint: Endpoint;
  fault: string | undefined = "it has not answered yet";
  readonly #options: ExternalOptions;
  readonly #client: MqttClient;

  private constructor(options: ExternalOptions, client: MqttClient) {
    const { address, ca, onMessage, onUp, onDown } = options;
    this.#options = options;
    this.#client = client;
    this.endpoint = { host: client.options.host as string, port: client.options.port as number, ca };
    client.on("message", (topic, payload) => onMessage(topic, payload));
    client.on("error", (error) => this.#fail(messageOf(error) || "it does not answer"));
    client.on("close", () => {
      if (this.fault === undefined && !client.disconnecting) this.#fail("the connection is lost");
      onDown();
    });
    client.on("connect", () => {
      client.subscribe(`${address.prefix}/units/+/#`, (error) => {
        if (error) return this.#fail(messageOf(error));
        this.fault = undefined;
        options.log(`Connected to the broker ${address.name}.`);
        onUp();
      });
    });
  }

  static async open(options: ExternalOptions): Promise<ExternalBroker> {
    const { connect } = await import("mqtt");
    const client = connect({
      ...clientOptions(options.address, options),
      // A unit could otherwise take the hub's id, and so push it off the broker.
      clientId: `wickethub${randomBytes(7).toString("hex")}`,
      resubscribe: false,
      queueQoSZero: false,
      reconnectOnConnackError: true,
    });
    return new ExternalBroker(options, client);
  }

  publish(topic: string, text: string, { retain } = { retain: false }): void {
    this.#client.publish(topic, text, { retain }, () => undefined);
  }

  accountsChanged(): void {
    this.#options.onAccountsChanged();
  }

  close(): Promise<void> {
    return this.#client.endAsync(true);
  }

  #fail(fault: string): void {
    if (fault !== this.fault)
      this.#options.log(`Cannot use the broker ${this.#options.address.name} (${fault}); trying again.`);
    this.fault = fault;
  }
}
