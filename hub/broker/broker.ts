/** Opens the broker that the hub's options name, with an account for each unit. */

import { createHash } from "node:crypto";
import { join } from "node:path";
import { parseBrokerAddress } from "../../desk/mqtt/broker.js";
import { messageOf } from "../../src/check.js";
import { isUnitName } from "../../src/net/mqtt/topics.js";
import { LOOPBACK_NAMES, machineNames } from "../http/origin.js";
import type { Hub } from "../hub.js";
import { hubFolder } from "../paths.js";
import { type Account, HUB_USER, toolAccounts, unitAccount } from "./accounts.js";
import { Authority } from "./authority.js";
import type { BrokerConnection, ConnectionEvents } from "./connection.js";
import { EmbeddedBroker } from "./embedded.js";
import { ExternalBroker } from "./external.js";
import { writeMosquittoFiles } from "./mosquitto-files.js";

const MQTT_PORT = 1883;
const DEFAULT_PREFIX = "wicket";
/** A restored hub looks this far ahead for a board that was replaced after the backup. */
const GENERATIONS_AHEAD = 8;

interface Keyed {
  name: string;
  generation: number;
}

export interface BrokerUsers<U extends Keyed> extends ConnectionEvents {
  /** The units that may connect. */
  admitted(): U[];
  /** The units that the site has, also those that are shut out. */
  known(): U[];
  /** A board has signed in with the password of a later generation than the hub knows. */
  onLaterGeneration(unit: U, generation: number): void;
}

export function topicPrefix({ options }: Hub): string {
  return options.broker ? parseBrokerAddress(options.broker).prefix : DEFAULT_PREFIX;
}

/** A unit's name in topics, which hold only ASCII. */
export function nameOnBroker(name: string): string {
  if (isUnitName(name)) return name;
  const plain = (name as string).normalize("NFKD").replace(/[^\w-]/g, "");
  return `${plain.slice(0, 24)}-${createHash("sha256").update(name).digest("hex").slice(0, 6)}`;
}

export function accountOf(hub: Hub, { name, generation }: Keyed): Account {
  return unitAccount(hub.site.siteKey, topicPrefix(hub), nameOnBroker(name), generation);
}

export function mosquittoFolder(hub: Hub): string {
  return join(hubFolder(hub.folder), "mosquitto");
}

export function openBroker<U extends Keyed>(hub: Hub, users: BrokerUsers<U>): Promise<BrokerConnection> {
  const { broker } = hub.options;
  return broker === undefined ? openEmbedded(hub, users) : openExternal(hub, broker, users);
}

function openEmbedded<U extends Keyed>(hub: Hub, users: BrokerUsers<U>): Promise<BrokerConnection> {
  const { listen, brokerListen = { host: listen.host, port: listen.port && MQTT_PORT } } = hub.options;
  const { brokerTls, names = [] } = hub.options;
  const prefix = topicPrefix(hub);
  const ownNames = (): string[] =>
    [...LOOPBACK_NAMES, ...machineNames(), ...names].map((name) => name.toLowerCase());
  const unitOf = (user: string): U | undefined =>
    users.known().find(({ name }) => nameOnBroker(name) === user);
  const generationsOf = ({ name, generation }: U): Account[] =>
    Array.from({ length: GENERATIONS_AHEAD }, (_, ahead) =>
      accountOf(hub, { name, generation: generation + ahead }),
    );
  return EmbeddedBroker.open({
    ...users,
    listen: brokerListen,
    tls:
      brokerTls === undefined
        ? undefined
        : { port: brokerTls, authority: new Authority(hub.folder), names: ownNames },
    prefix,
    accountsOf(user) {
      const unit = unitOf(user);
      if (unit) return generationsOf(unit).slice(users.admitted().includes(unit) ? 0 : 1);
      return toolAccounts(hub.site.siteKey, prefix).filter((it) => it.user === user && user !== HUB_USER);
    },
    onSignedIn({ user, password }) {
      const unit = unitOf(user);
      const ahead = unit ? generationsOf(unit).findIndex((it) => it.password === password) : 0;
      try {
        if (unit && ahead > 0) users.onLaterGeneration(unit, unit.generation + ahead);
        return true;
      } catch (error) {
        hub.log(`The new board of ${user} cannot be taken on: ${messageOf(error)}`);
        return false;
      }
    },
  });
}

function openExternal<U extends Keyed>(
  hub: Hub,
  url: string,
  users: BrokerUsers<U>,
): Promise<BrokerConnection> {
  const given = parseBrokerAddress(url);
  const tools = toolAccounts(hub.site.siteKey, given.prefix);
  const { brokerPassword, brokerCa } = hub.options;
  const writeFiles = (): void =>
    writeMosquittoFiles(mosquittoFolder(hub), [
      ...tools,
      ...users.admitted().map((it) => accountOf(hub, it)),
    ]);
  writeFiles();
  return ExternalBroker.open({
    ...users,
    address: { ...given, username: given.username || HUB_USER },
    password: given.username ? brokerPassword : tools.find(({ user }) => user === HUB_USER)?.password,
    ca: brokerCa,
    log: (line) => hub.log(line),
    onAccountsChanged() {
      writeFiles();
      hub.log(
        `The broker's users have changed: give Mosquitto the files in ${mosquittoFolder(hub)}, and reload it.`,
      );
    },
  });
}
