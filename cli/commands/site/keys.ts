import type { Command } from "commander";
import {
  dropTillList,
  sendSiteSettings,
  sendUnitKeys,
  sendUpdateKey,
} from "../../../desk/client/send-keys.js";
import { LIST_FILE } from "../../../desk/site/list-file.js";
import { readSite, unitNamed } from "../../../desk/site/site.js";
import { confirm } from "../../confirm.js";
import { print, warn } from "../../output.js";
import { SIGN_IN_HELP, type SignInOptions, addSignInOptions, signIn } from "../../sign-in.js";
import { siteOption } from "./options.js";

const HELP = `
They include the public key by which the unit knows the site's firmware updates.
It also sets the unit's name and mode, the site's sectors and, for a till, its number. On a terminal it asks
before it turns a door into a till, or back. The keys cross the network unencrypted, and are never printed.

${SIGN_IN_HELP}

Example:
  wicket keys front http://192.168.1.20`;

export function addKeysCommand(program: Command): void {
  addSignInOptions(program.command("keys"))
    .description("give a door or till on the network its keys, which derive from the site key")
    .argument("<UNIT>", "its name in the site's settings")
    .argument("<URL>", "the unit")
    .addOption(siteOption())
    .option("--settings", "also send its other settings, the time zone, the schedules and the holidays")
    .option("--yes", "change the unit's mode without asking")
    .addHelpText("after", HELP)
    .action(sendKeys);
}

async function sendKeys(
  name: string,
  url: string,
  options: SignInOptions & { site?: string; settings?: boolean; yes?: boolean },
): Promise<void> {
  const site = readSite(options.site ?? ".");
  const unit = unitNamed(site, name);
  const client = await signIn(url, options);
  const { mode } = await client.request<{ mode: string }>("GET", "status");
  const change = `${client.name} is a ${mode}, and "${name}" is a ${unit.settings.mode}`;
  const changes = mode !== unit.settings.mode;
  const asks = changes && !options.yes && process.stdin.isTTY;
  if (asks && !(await confirm(`${change}. Make it one?`))) throw new Error("nothing was sent");
  const emptied = changes && unit.settings.mode === "door" && (await dropTillList(client, site));
  await sendUnitKeys(client, site, unit);
  if (options.settings) await sendSiteSettings(client, site, unit);
  const sent = options.settings ? "keys and settings" : "keys";
  print(`${client.name} has the ${sent} of the ${unit.settings.mode} "${name}".`);
  if (changes) print(`It was a ${mode}, and is now a ${unit.settings.mode}.`);
  if (emptied)
    warn([
      `it opens for no card until it has its part of the list: run "wicket list import ${LIST_FILE} --url ${client.name} --unit ${name}"`,
    ]);
  warn(await sendUpdateKey(client, site));
  warn((await client.request<{ problems: string[] }>("GET", "health")).problems);
}
