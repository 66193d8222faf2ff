/** Puts a site's card list on its broker, and watches the units take it. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { aes } from "../../offline/aes.js";
import { unitKeys } from "../../offline/keys.js";
import type { UnitKeys } from "../../src/core/configuration.js";
import { type ListHead, checkHead } from "../../src/net/mqtt/list-receiver.js";
import { Signer } from "../../src/net/mqtt/signer.js";
import { isUnitName, listTopic } from "../../src/net/mqtt/topics.js";
import { formatDate } from "../../src/time/dates.js";
import { localTime, parseZone } from "../../src/time/zone.js";
import { InputError } from "../errors.js";
import { writeOutputFile } from "../files/disk.js";
import { objectIn } from "../files/json.js";
import { readTextFile } from "../files/text.js";
import type { ListedCard, SiteCard } from "../lists/index.js";
import { revocationWarnings } from "../site/revoked-at-unit.js";
import type { Site } from "../site/site.js";
import type { Broker } from "./broker.js";
import { planPublication } from "./publication.js";
import { signList } from "./signed-list.js";
import { MAX_MESSAGE_BYTES, type Presence, UnitDirectory, unitAndKind } from "./unit-directory.js";

const VERSION_FILE = "list.version";
const LOOK_EVERY_MS = 100;
const ECHO_WITHIN_MS = 10_000;
/** A unit's state may still show an earlier list's error, so an error counts only after this long. */
const ERROR_STANDS_AFTER_MS = 5000;

function lastVersionOf(folder: string): number {
  const path = join(folder, VERSION_FILE);
  const version = existsSync(path) ? Number(readTextFile(path, 64, "list version")) : 0;
  if (Number.isSafeInteger(version)) return version;
  throw new InputError(`${path} is damaged; remove it`);
}

async function until(done: (waitedMs: number) => boolean, limitMs: number): Promise<boolean> {
  for (const start = performance.now(); !done(performance.now() - start); await sleep(LOOK_EVERY_MS)) {
    if (performance.now() - start >= limitMs) return false;
  }
  return true;
}

/** Stands for the shared list among the names of units. */
const SHARED = undefined;

type ListOwner = string | typeof SHARED;

export interface Published {
  /** The time in milliseconds, unless an earlier one was higher. */
  version: number;
  sharedCount: number;
  /** The number of cards in each unit's own list. */
  ownCounts: Map<string, number>;
  warnings: string[];
}

export class ListPublisher {
  readonly #broker: Broker;
  readonly #site: Site;
  readonly #listKey: UnitKeys;
  readonly #directory = new UnitDirectory();
  readonly #heads = new Map<ListOwner, ListHead>();
  readonly #revoked = new Map<string, { uids: string[]; unnamed: number }>();

  constructor(broker: Broker, site: Site) {
    this.#broker = broker;
    this.#site = site;
    this.#listKey = unitKeys(site.siteKey, ["list"]);
  }

  /** `cards` are the site's, in ascending order of UID. */
  async publish(cards: readonly SiteCard[]): Promise<Published> {
    const [broker, site, heads] = [this.#broker, this.#site, this.#heads];
    const { prefix } = broker;
    const topics = {
      ...UnitDirectory.topicsOn(broker),
      [broker.unitTopic("+", "revoked")]: 0,
      [listTopic(prefix, "head")]: 0,
      [listTopic(prefix, "head", "+")]: 0,
    } as const;
    await broker.connect(topics, (topic, payload) => {
      if (topic.endsWith("/list/head")) this.#takeHead(topic, payload);
      else if (topic.endsWith("/revoked")) this.#takeRevoked(topic, payload);
      else this.#directory.take(topic, payload);
    });
    const earlier = [lastVersionOf(site.folder), ...Array.from(heads.values(), (head) => head.version)];
    const version = Math.max(Date.now(), Math.max(...earlier) + 1);
    writeOutputFile(join(site.folder, VERSION_FILE), `${version}\n`);
    const today = formatDate(localTime(parseZone(site.settings.zone), Math.floor(Date.now() / 1000)).day);
    const view = {
      units: this.#directory.units,
      withOwnList: [...heads.keys()].filter((it) => it !== SHARED),
    };
    const { shared, own, warnings } = planPublication(site, cards, view, today);
    // The shared list goes last, so that no unit takes it just before its own.
    for (const [name, part] of own) await this.#retainList(name, version, part);
    await this.#retainList(SHARED, version, shared);
    // A broker acknowledges even a message that its ACL drops, so wait for the heads to come back.
    const dropped = (): ListOwner[] =>
      [SHARED, ...own.keys()].filter((it) => heads.get(it)?.version !== version);
    if (!(await until(() => dropped().length === 0, ECHO_WITHIN_MS))) {
      const [what, topics] = dropped().includes(SHARED)
        ? ["list", "list/#"]
        : ["units' own lists", "units/+/list/#"];
      throw new Error(`${broker.name} dropped the ${what}; let this user read and write ${prefix}/${topics}`);
    }
    const ownCounts = new Map(Array.from(own, ([name, part]) => [name, part.length]));
    for (const [name, { uids, unnamed }] of this.#revoked)
      warnings.push(...revocationWarnings(name, uids, cards, unnamed));
    return { version, sharedCount: shared.length, ownCounts, warnings };
  }

  /** Returns, for each unit that the broker knows, why it lacks this version, or undefined if it has it. */
  async awaitUnits(
    { version, ownCounts }: Published,
    limitMs: number,
  ): Promise<Map<string, string | undefined>> {
    const lack = (name: string, { online, state }: Presence): string | undefined => {
      const { list } = state;
      if (list?.version === version && !(list.own === false && ownCounts.has(name))) return undefined;
      if (state.hub) return "the hub keeps its list";
      if (!online) return "it is offline, and takes the list when it is back";
      return list ? String(list.error ?? "it is still fetching the list") : 'its setting "lists" is off';
    };
    const { units } = this.#directory;
    const settled = (name: string, unit: Presence, waitedMs: number): boolean => {
      const { list } = unit.state;
      return (
        !lack(name, unit) ||
        !unit.online ||
        !list ||
        (Boolean(list.error) && waitedMs > ERROR_STANDS_AFTER_MS)
      );
    };
    await until((waitedMs) => [...units].every(([name, unit]) => settled(name, unit, waitedMs)), limitMs);
    return new Map([...units].map(([name, unit]) => [name, lack(name, unit)]));
  }

  async #retainList(owner: ListOwner, version: number, cards: readonly ListedCard[]): Promise<void> {
    const broker = this.#broker;
    const topicOf = (part: number | "head"): string => listTopic(broker.prefix, part, owner);
    const partsBefore = this.#heads.get(owner)?.parts ?? 0;
    const { head, parts } = signList(this.#signerFor(owner), version, cards);
    for (const [index, part] of parts.entries()) await broker.retain(topicOf(index), part);
    await broker.retain(topicOf("head"), head);
    // Clear the surplus parts of an earlier, longer list: they hold people's names.
    for (let index = parts.length; index < partsBefore; index++) await broker.retain(topicOf(index), "");
  }

  #signerFor(owner: ListOwner): Signer {
    return new Signer(aes, this.#listKey, "list", owner);
  }

  /** The message is unsigned, so it only ever leads to a warning. */
  #takeRevoked(topic: string, payload: Buffer): void {
    const [unit] = unitAndKind(topic);
    const { count, uids: given } = objectIn(payload, MAX_MESSAGE_BYTES) ?? {};
    if (!unit || !Array.isArray(given) || !Number.isSafeInteger(count)) return;
    const uids = given.filter((uid) => typeof uid === "string" && /^[0-9A-F]{8}$/.test(uid));
    this.#revoked.set(unit, { uids, unnamed: (count as number) - uids.length });
  }

  #takeHead(topic: string, payload: Buffer): void {
    const owner = topic === listTopic(this.#broker.prefix, "head") ? SHARED : topic.split("/").at(-3);
    if (owner !== SHARED && !isUnitName(owner)) return;
    const json = this.#signerFor(owner).verify(payload);
    try {
      if (json) this.#heads.set(owner, checkHead(objectIn(json, MAX_MESSAGE_BYTES) ?? {}));
    } catch {
      // A head of another format is simply replaced.
    }
  }
}
