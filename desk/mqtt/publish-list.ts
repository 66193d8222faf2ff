/** Puts a site's card list on its broker, and watches the units take it. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { aes } from "../../offline/aes.js";
import { unitKeys } from "../../offline/keys.js";
import { type ListHead, checkHead } from "../../src/net/mqtt/list-receiver.js";
import { Signer } from "../../src/net/mqtt/signer.js";
import { listTopic } from "../../src/net/mqtt/topics.js";
import { InputError } from "../errors.js";
import { writeOutputFile } from "../files/disk.js";
import { objectIn } from "../files/json.js";
import { readTextFile } from "../files/text.js";
import type { ListedCard } from "../lists/index.js";
import type { Site } from "../site/site.js";
import type { Broker } from "./broker.js";
import { signList } from "./signed-list.js";
import { MAX_MESSAGE_BYTES, type Presence, UnitDirectory } from "./unit-directory.js";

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

export class ListPublisher {
  readonly #broker: Broker;
  readonly #site: Site;
  readonly #signer: Signer;
  readonly #directory = new UnitDirectory();
  #head: ListHead | undefined;

  constructor(broker: Broker, site: Site) {
    this.#broker = broker;
    this.#site = site;
    this.#signer = new Signer(aes, unitKeys(site.siteKey, ["list"]), "list");
  }

  /** Returns the version: the time in milliseconds, unless an earlier one was higher. */
  async publish(cards: readonly ListedCard[]): Promise<number> {
    const broker = this.#broker;
    const topicOf = (part: number | "head"): string => listTopic(broker.prefix, part);
    await broker.connect({ ...UnitDirectory.topicsOn(broker), [topicOf("head")]: 0 }, (topic, payload) =>
      topic === topicOf("head") ? this.#takeHead(payload) : this.#directory.take(topic, payload),
    );
    const before = this.#head;
    const version = Math.max(Date.now(), (before?.version ?? 0) + 1, lastVersionOf(this.#site.folder) + 1);
    writeOutputFile(join(this.#site.folder, VERSION_FILE), `${version}\n`);
    const { head, parts } = signList(this.#signer, version, cards);
    for (const [index, part] of parts.entries()) await broker.retain(topicOf(index), part);
    await broker.retain(topicOf("head"), head);
    // Clear the surplus parts of an earlier, longer list: they hold people's names.
    for (let index = parts.length; index < (before?.parts ?? 0); index++)
      await broker.retain(topicOf(index), "");
    // A broker acknowledges even a message that its ACL drops, so wait for the head to come back.
    if (await until(() => this.#head?.version === version, ECHO_WITHIN_MS)) return version;
    throw new Error(`${broker.name} dropped the list; let this user read and write ${broker.prefix}/list/#`);
  }

  /** Returns, for each unit that the broker knows, why it lacks this version, or undefined if it has it. */
  async awaitUnits(version: number, limitMs: number): Promise<Map<string, string | undefined>> {
    const lack = ({ online, state: { list } }: Presence): string | undefined => {
      if (list?.version === version) return undefined;
      if (!online) return "it is offline, and takes the list when it is back";
      return list ? String(list.error ?? "it is still fetching the list") : 'its setting "lists" is off';
    };
    const { units } = this.#directory;
    const settled = (unit: Presence, waitedMs: number): boolean => {
      const { list } = unit.state;
      return (
        !lack(unit) || !unit.online || !list || (Boolean(list.error) && waitedMs > ERROR_STANDS_AFTER_MS)
      );
    };
    await until((waitedMs) => [...units.values()].every((unit) => settled(unit, waitedMs)), limitMs);
    return new Map([...units].map(([name, unit]) => [name, lack(unit)]));
  }

  #takeHead(payload: Buffer): void {
    const json = this.#signer.verify(payload);
    try {
      if (json) this.#head = checkHead(objectIn(json, MAX_MESSAGE_BYTES) ?? {});
    } catch {
      // A head of another format is simply replaced.
    }
  }
}
