import type { Command } from "commander";
import {
  CONTROLLER_HELP,
  ControllerRefusal,
  RemoteController,
  type SignInOptions,
  addSignInOptions,
} from "../../../desk/client/unit-client.js";
import { type Site, keysOfUnit, readSite, unitNamed } from "../../../desk/site/site.js";
import { updateKeyPair } from "../../../offline/keys.js";
import { print, warn } from "../../output.js";
import { siteOption } from "./options.js";

const HELP = `
They include the public key by which the unit knows the site's firmware updates.
It also sets the unit's mode, the site's sectors and, for a till, its number. Other settings, the time zone
and the schedules stay as they are: set them on the unit's page. The keys cross the network unencrypted,
and are never printed.

${CONTROLLER_HELP}

Example:
  wicket keys front http://192.168.1.20`;

export function addKeysCommand(program: Command): void {
  addSignInOptions(program.command("keys"))
    .description("give a door or till on the network its keys, which derive from the site key")
    .argument("<UNIT>", "its name in the site's settings")
    .argument("<URL>", "the controller")
    .addOption(siteOption())
    .addHelpText("after", HELP)
    .action(sendKeys);
}

/** The other keys stand if the unit refuses this one, or is of a release that has no use for it. */
async function sendUpdateKey(controller: RemoteController, { siteKey }: Site): Promise<void> {
  try {
    await controller.request("PUT", "firmware/key", { key: updateKeyPair(siteKey).publicKey });
  } catch (error) {
    if (!(error instanceof ControllerRefusal && ["key-held", "not-found"].includes(error.code))) throw error;
    if (error.code === "key-held") warn([error.message]);
  }
}

async function sendKeys(
  name: string,
  url: string,
  options: SignInOptions & { site?: string },
): Promise<void> {
  const site = readSite(options.site ?? ".");
  const unit = unitNamed(site, name);
  const { mode, doorSector, purseSector, tillId } = unit.settings;
  const controller = await RemoteController.signIn(url, options);
  await controller.request("PATCH", "settings", { mode, doorSector, purseSector, tillId });
  await controller.request("PUT", "keys", keysOfUnit(site, unit));
  print(`${controller.name} has the keys of the ${mode} "${name}".`);
  await sendUpdateKey(controller, site);
  warn((await controller.request<{ problems: string[] }>("GET", "health")).problems);
}
