import type { Command } from "commander";
import { sendUnitKeys, sendUpdateKey } from "../../../desk/client/send-keys.js";
import { readSite, unitNamed } from "../../../desk/site/site.js";
import { print, warn } from "../../output.js";
import { SIGN_IN_HELP, type SignInOptions, addSignInOptions, signIn } from "../../sign-in.js";
import { siteOption } from "./options.js";

const HELP = `
They include the public key by which the unit knows the site's firmware updates.
It also sets the unit's mode, the site's sectors and, for a till, its number. Other settings, the time zone
and the schedules stay as they are: set them on the unit's page. The keys cross the network unencrypted,
and are never printed.

${SIGN_IN_HELP}

Example:
  wicket keys front http://192.168.1.20`;

export function addKeysCommand(program: Command): void {
  addSignInOptions(program.command("keys"))
    .description("give a door or till on the network its keys, which derive from the site key")
    .argument("<UNIT>", "its name in the site's settings")
    .argument("<URL>", "the unit")
    .addOption(siteOption())
    .addHelpText("after", HELP)
    .action(sendKeys);
}

async function sendKeys(
  name: string,
  url: string,
  options: SignInOptions & { site?: string },
): Promise<void> {
  const site = readSite(options.site ?? ".");
  const unit = unitNamed(site, name);
  const client = await signIn(url, options);
  await sendUnitKeys(client, site, unit);
  print(`${client.name} has the keys of the ${unit.settings.mode} "${name}".`);
  warn(await sendUpdateKey(client, site));
  warn((await client.request<{ problems: string[] }>("GET", "health")).problems);
}
