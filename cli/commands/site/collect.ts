import { join } from "node:path";
import type { Command } from "commander";
import { collectLedgers } from "../../../desk/mqtt/collect.js";
import { SITE_KEY_FILE, readSiteKey } from "../../../desk/site/key.js";
import { counted } from "../../../desk/wording.js";
import { BROKER_HELP, type BrokerFlags, addBrokerOptions, brokerAt } from "../../broker.js";
import { print, tell, warn } from "../../output.js";
import { siteOption } from "./options.js";

interface CollectOptions extends BrokerFlags {
  out: string;
  once?: boolean;
  acknowledge?: boolean;
  site?: string;
}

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

async function collect(address: string, options: CollectOptions): Promise<void> {
  const { out, once = false, site = "." } = options;
  const siteKey = options.acknowledge ? readSiteKey(join(site, SITE_KEY_FILE)) : undefined;
  const broker = await brokerAt(address, options);
  const stop = new AbortController();
  const { count, units } = await collectLedgers(broker, out, {
    once,
    siteKey,
    stop: stop.signal,
    onConnected() {
      for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => stop.abort());
      if (!once) tell(`collecting from ${broker.name}/${broker.prefix} until interrupted`);
    },
    onWarning: (text) => warn([text]),
  });
  const offline = [...units].filter(([, { online }]) => !online).map(([name]) => name);
  if (units.size === 0) warn([`no unit is under ${broker.prefix}/units; check the prefix`], broker.name);
  if (offline.length > 0) warn([`offline, so their latest records may be missing: ${offline.join(", ")}`]);
  print(`${out} has ${counted(count, "new record")}.`);
}
