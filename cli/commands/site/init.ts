import { join } from "node:path";
import type { Command } from "commander";
import { shellWord } from "../../../desk/site/esptool.js";
import { initSite } from "../../../desk/site/init.js";
import { SITE_KEY_FILE } from "../../../desk/site/key.js";
import { LIST_FILE } from "../../../desk/site/list-file.js";
import { PLAN_FILE } from "../../../desk/site/plan.js";
import { DEFAULT_SETTINGS } from "../../../src/core/settings.js";
import { print } from "../../output.js";
import { currencyOption, zoneOption } from "./options.js";

const INIT_HELP = `
Examples:
  wicket init club --zone Europe/Berlin
  wicket init club --zone CET-1CEST,M3.5.0,M10.5.0/3`;

export function addInitCommand(program: Command): void {
  program
    .command("init")
    .description("start a site: its key, its settings file and an empty card list")
    .argument("[DIR]", "the site's folder", ".")
    .addOption(currencyOption("the currency that reports show, such as EUR"))
    .addOption(zoneOption("the time zone, by name or as a POSIX TZ rule").default(DEFAULT_SETTINGS.zone))
    .addHelpText("after", INIT_HELP)
    .action((folder: string, { zone, currency }: { zone: string; currency?: string }) => {
      const { keyIsNew } = initSite(folder, zone, currency);
      const site = folder === "." ? "" : ` --site ${shellWord(folder)}`;
      const keyNote = keyIsNew ? "a new key" : "the key that was there";
      print(
        `${join(folder, SITE_KEY_FILE)}  ${keyNote}. Back it up and keep it secret: every card depends on it.`,
      );
      print(`${join(folder, PLAN_FILE)} the settings: a door "front", a till "canteen", time zone ${zone}.`);
      print(`${join(folder, LIST_FILE)} the card list.`);
      print(`\nNext:\n  wicket list import members.csv${site}\n  wicket image front${site}`);
      print(`  wicket card issue --port DEVICE${site}   (each card: being listed is not enough)`);
    });
}
