import { createHash } from "node:crypto";
import { hostname } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { BROKER_HELP, Broker, type BrokerOptions, addBrokerOptions } from "../../../desk/mqtt/broker.js";
import { Collection } from "../../../desk/mqtt/collection.js";
import { Collector } from "../../../desk/mqtt/collector.js";
import { Roll } from "../../../desk/mqtt/unit-directory.js";
import { SITE_KEY_FILE, readSiteKey } from "../../../desk/site/key.js";
import { counted } from "../../../desk/wording.js";
import { aes } from "../../../offline/aes.js";
import { unitKeys } from "../../../offline/keys.js";
import { Signer } from "../../../src/admin/mqtt/signer.js";
import { print, tell, warn } from "../../output.js";
import { siteOption } from "./options.js";

interface CollectOptions extends BrokerOptions {
  out: string;
  once?: boolean;
  acknowledge?: boolean;
  site?: string;
}

const REVIEW_EVERY_MS = 250;
const GIVE_UP_AFTER_MS = 60_000;

const HELP = `
${BROKER_HELP}

It adds to the file, so start it again with the same one: it asks the units for what it has missed.
After --acknowledge the file may hold the only copy of a payment. Back it up.

Examples:
  wicket collect mqtt://192.168.1.5 --out site.jsonl
  wicket collect mqtt://desk@192.168.1.5 --out site.jsonl --once --acknowledge && wicket reconcile site.jsonl`;

export function addCollectCommand(program: Command): void {
  addBrokerOptions(program.command("collect"))
    .description("gather the ledgers of a site's units from its MQTT broker, each record once")
    .requiredOption("--out <FILE>", "the JSON Lines file to add to")
    .option("--once", "end when every unit that is online has been caught up with")
    .option(
      "--acknowledge",
      "let each till's payments give way once they are on the disk; needs the site key",
    )
    .addOption(siteOption())
    .addHelpText("after", HELP)
    .action(collect);
}

function acknowledgementSigner(site: string): Signer {
  return new Signer(aes, unitKeys(readSiteKey(join(site, SITE_KEY_FILE)), ["purse"]), "acknowledge");
}

/** The same for the same file, so that the broker keeps records for us, and within MQTT's 23 characters. */
function sessionIdFor(broker: Broker, path: string): string {
  const hash = createHash("sha256").update([hostname(), resolve(path), broker.prefix].join("\n"));
  return `wicketcollect${hash.digest("hex").slice(0, 10)}`;
}

async function collect(address: string, options: CollectOptions): Promise<void> {
  const { out, once = false, site = "." } = options;
  const signer = options.acknowledge ? acknowledgementSigner(site) : undefined;
  const broker = await Broker.at(address, options);
  const collection = await Collection.open(out);
  const collector = new Collector({
    broker,
    collection,
    signer,
    onWarning: (text) => warn([text]),
  });
  const stop = new AbortController();
  const onMessage = (topic: string, payload: Buffer): void => {
    try {
      if (!stop.signal.aborted) collector.take(topic, payload);
    } catch (error) {
      stop.abort(error);
    }
  };
  try {
    const topics = { ...Roll.topicsOn(broker), [broker.unitTopic("+", "ledger")]: 1 as const };
    await broker.connect(topics, onMessage, sessionIdFor(broker, out));
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => stop.abort(signal));
    if (!once) tell(`collecting from ${broker.name}/${broker.prefix} until interrupted`);
    await keepCollecting(collector, broker, once, stop.signal);
    if (stop.signal.reason instanceof Error) throw stop.signal.reason;
    collection.sync();
  } finally {
    stop.abort("ended");
    broker.close();
    collection.close();
  }
  const { units } = collector.roll;
  const offline = [...units].filter(([, { online }]) => !online).map(([name]) => name);
  if (units.size === 0) warn([`no unit is under ${broker.prefix}/units; check the prefix`], broker.name);
  if (offline.length > 0) warn([`offline, so their latest records may be missing: ${offline.join(", ")}`]);
  print(`${out} has ${counted(collector.count, "new record")}.`);
}

async function keepCollecting(
  collector: Collector,
  broker: Broker,
  once: boolean,
  stop: AbortSignal,
): Promise<void> {
  let progress = { count: 0, at: performance.now() };
  for (; !stop.aborted; await sleep(REVIEW_EVERY_MS)) {
    const now = performance.now();
    const waiting = collector.review(now);
    if (once && broker.connected && waiting.length === 0) return;
    if (collector.count > progress.count) progress = { count: collector.count, at: now };
    if (once && now - progress.at > GIVE_UP_AFTER_MS) {
      const silent = broker.connected ? waiting.join(", ") : broker.name;
      throw new Error(
        `no answer from ${silent}; check the broker's rules and the site key, and run it again`,
      );
    }
  }
}
