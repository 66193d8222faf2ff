import type { Command } from "commander";
import { InputError } from "../../../desk/errors.js";
import { isByDoor } from "../../../desk/lists/index.js";
import { ListPublisher } from "../../../desk/mqtt/publish-list.js";
import { LIST_FILE, cardsOfSite } from "../../../desk/site/list-file.js";
import { readSite } from "../../../desk/site/site.js";
import { counted, printable } from "../../../desk/wording.js";
import { integerBetween } from "../../arguments.js";
import { BROKER_HELP, type BrokerFlags, addBrokerOptions, brokerAt } from "../../broker.js";
import { LIST_OPTIONS } from "../../list-options.js";
import { print, tell, warn } from "../../output.js";
import { siteOption } from "./options.js";

interface PublishOptions extends BrokerFlags {
  site?: string;
  allowEmpty?: boolean;
  wait?: number;
}

const HELP = `
${BROKER_HELP}

It replaces the list of every unit; only cards that were revoked at a unit stay so, and are named.
The broker keeps the list for units that are offline. To revoke a card, set its "enabled" to "no".
With rights by door, a unit gets its own part if its MQTT name is its name in site.json.

Example:
  wicket list publish mqtt://desk@192.168.1.5 --wait 300`;

export function addPublishCommand(list: Command): void {
  addBrokerOptions(list.command("publish"))
    .description("sign the site's card list, and send it to every unit through the MQTT broker")
    .addOption(siteOption())
    .option("--allow-empty", "let a list with no cards empty the units' lists")
    .option(
      "--wait <SECONDS>",
      "wait for the units, and exit 1 unless all have it",
      integerBetween(1, 86_400),
    )
    .addHelpText("after", HELP)
    .action(publish);
}

async function publish(address: string, options: PublishOptions): Promise<void> {
  const site = readSite(options.site ?? ".");
  const cards = cardsOfSite(site, LIST_OPTIONS);
  if (cards.length === 0 && !options.allowEmpty)
    throw new InputError(
      `${LIST_FILE} has no cards, so every list would be emptied; add --allow-empty to do that`,
    );
  const broker = await brokerAt(address, options);
  try {
    const publisher = new ListPublisher(broker, site);
    const published = await publisher.publish(cards);
    const { version, sharedCount, ownCounts, warnings } = published;
    print(`${broker.name} has ${counted(cards.length, "card")}, as version ${version}.`);
    if (isByDoor(cards)) {
      for (const [name, count] of [...ownCounts].sort()) print(`  for ${name}: ${counted(count, "card")}`);
      print(
        `  shared: ${counted(sharedCount, "card")}, only what is safe at every door. Units of an earlier release get no more.`,
      );
    }
    warn(warnings);
    if (options.wait !== undefined) report(await publisher.awaitUnits(published, 1000 * options.wait));
    else tell("No unit has confirmed it yet; --wait says which have taken it.");
  } finally {
    broker.close();
  }
}

function report(lackOfUnit: ReadonlyMap<string, string | undefined>): void {
  if (lackOfUnit.size === 0)
    throw new Error("the broker knows no unit; check the prefix and the units' settings");
  for (const [unit, lack] of [...lackOfUnit].sort()) print(printable(`${unit}: ${lack ?? "has the list"}`));
  const lacking = [...lackOfUnit.values()].filter(Boolean).length;
  if (lacking > 0) throw new Error(`the list has not reached ${counted(lacking, "unit")}; see why above`);
}
