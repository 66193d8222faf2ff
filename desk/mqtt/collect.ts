/** Runs a collector: connects it to the broker and to its file, until it is stopped or has caught up. */

import { createHash } from "node:crypto";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { aes } from "../../offline/aes.js";
import { type SiteKey, unitKeys } from "../../offline/keys.js";
import { Signer } from "../../src/net/mqtt/signer.js";
import type { Broker } from "./broker.js";
import { CollectorFile } from "./collector-file.js";
import { Collector } from "./collector.js";
import { type Presence, UnitDirectory } from "./unit-directory.js";

const REVIEW_EVERY_MS = 250;
const GIVE_UP_AFTER_MS = 60_000;

export interface CollectOptions {
  /** End when every unit that is online has been caught up with. */
  once: boolean;
  /** With it, payments are acknowledged once they are on the disk. */
  siteKey?: SiteKey;
  stop: AbortSignal;
  onConnected(): void;
  onWarning(text: string): void;
}

export interface Collected {
  /** How many records were added. */
  count: number;
  units: ReadonlyMap<string, Presence>;
}

/** Appends the units' records to the file at `path`. Closes the broker's connection when it ends. */
export async function collectLedgers(
  broker: Broker,
  path: string,
  options: CollectOptions,
): Promise<Collected> {
  const { once, siteKey, stop, onConnected, onWarning } = options;
  const signer = siteKey && new Signer(aes, unitKeys(siteKey, ["purse"]), "acknowledge");
  const file = await CollectorFile.open(path);
  const collector = new Collector({ broker, file, signer, onWarning });
  const ended = new AbortController();
  const isStopped = (): boolean => stop.aborted || ended.signal.aborted;
  const onMessage = (topic: string, payload: Buffer): void => {
    try {
      if (!isStopped()) collector.take(topic, payload);
    } catch (error) {
      ended.abort(error);
    }
  };
  try {
    const topics = { ...UnitDirectory.topicsOn(broker), [broker.unitTopic("+", "ledger")]: 1 as const };
    await broker.connect(topics, onMessage, sessionIdFor(broker, path));
    onConnected();
    await keepCollecting(collector, broker, once, isStopped);
    ended.signal.throwIfAborted();
    file.sync();
  } finally {
    ended.abort();
    broker.close();
    file.close();
  }
  return { count: collector.count, units: collector.directory.units };
}

/** Stable for one file, so that the broker queues records between runs. MQTT allows 23 characters. */
function sessionIdFor(broker: Broker, path: string): string {
  const hash = createHash("sha256").update([hostname(), resolve(path), broker.prefix].join("\n"));
  return `wicketcollect${hash.digest("hex").slice(0, 10)}`;
}

async function keepCollecting(
  collector: Collector,
  broker: Broker,
  once: boolean,
  isStopped: () => boolean,
): Promise<void> {
  let progress = { count: 0, at: performance.now() };
  for (; !isStopped(); await sleep(REVIEW_EVERY_MS)) {
    const now = performance.now();
    const waiting = collector.review(now);
    if (once && broker.connected && waiting.length === 0) return;
    if (collector.progress > progress.count) progress = { count: collector.progress, at: now };
    if (once && now - progress.at > GIVE_UP_AFTER_MS) {
      const silent = broker.connected ? waiting.join(", ") : broker.name;
      throw new Error(
        `no answer from ${silent}; check the broker's rules and the site key, and run it again`,
      );
    }
  }
}
