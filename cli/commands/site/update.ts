import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import { UnitClient } from "../../../desk/client/unit-client.js";
import { InputError } from "../../../desk/errors.js";
import { SITE_KEY_FILE, readSiteKey } from "../../../desk/site/key.js";
import { type UpdateOverrides, readFirmwareImage, signImage } from "../../../desk/update/firmware-image.js";
import { type UpdateResult, awaitResult, checkUnit, sendImage } from "../../../desk/update/unit-update.js";
import { counted, printable } from "../../../desk/wording.js";
import { messageOf } from "../../../src/check.js";
import type { UpdateState } from "../../../src/update/updater.js";
import { print, tell } from "../../output.js";
import { withProgress } from "../../progress.js";
import { SIGN_IN_HELP, type SignInOptions, addSignInOptions, signIn } from "../../sign-in.js";
import { siteOption } from "./options.js";

interface UpdateOptions extends SignInOptions, UpdateOverrides {
  site?: string;
  wait: number;
  json?: boolean;
}

const HELP = `
IMAGE is the file that "npm run firmware -- esp32-8mb" names. The units are updated one after the other.
Each serves cards meanwhile, and restarts when nobody is using it. If the new firmware fails there, the
old one returns, and the remaining units are left as they are. They are also left if the first stays in use.

${SIGN_IN_HELP}

Example:
  wicket update xs_esp32.bin http://192.168.1.20 http://192.168.1.21`;

const STATE_TEXT: Partial<Record<UpdateState, string>> = {
  restarting: "has the image, and restarts as soon as nobody is using it",
  "on-trial": "has restarted, and is trying the new firmware",
};

function parseSeconds(text: string): number {
  if (/^\d{1,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give whole seconds, such as 300.");
}

export function addUpdateCommand(program: Command): void {
  addSignInOptions(program.command("update"))
    .description("sign a firmware image with the site's key, and send it to doors and tills on the network")
    .argument("<IMAGE>", "the firmware")
    .argument("<URL...>", "the units")
    .addOption(siteOption())
    .option("--allow-older", "send it although the unit runs a later version")
    .option("--allow-rewiring", "send it although it is built for other pins or another lock")
    .option("--wait <SECONDS>", "how long to wait for a unit that is in use to restart", parseSeconds, 300)
    .option("--json", "print each unit's result as a line of JSON")
    .addHelpText("after", HELP)
    .action(updateUnits);
}

function resultText(result: UpdateResult, from: string, to: string): string {
  return {
    updated: `updated from ${from} to ${to}`,
    "rolled-back": `${to} failed there, and ${from} has returned; its ledger says why`,
    waiting: `is in use; it restarts into ${to} by itself once it is not`,
    silent: "has not answered since its restart; look at its page, which may have a new address",
  }[result];
}

async function updateUnits(path: string, urls: string[], options: UpdateOptions): Promise<void> {
  const image = readFirmwareImage(path);
  const { version } = image.build;
  const keyPath = join(options.site ?? ".", SITE_KEY_FILE);
  if (!existsSync(keyPath))
    throw new InputError(
      `there is no ${keyPath} to sign with; run this in the site's folder, or give --site`,
    );
  const { header, upload } = signImage(image, readSiteKey(keyPath), options);
  const targets = [...new Set(urls)];
  let updated = 0;
  function refused(url: string, error: unknown): void {
    if (options.json) print(JSON.stringify({ url, result: "refused", error: messageOf(error) }));
    else tell(`error: ${printable(messageOf(error))}`);
  }

  // Every password is asked for before the first upload, which takes minutes.
  const ready: { unit: UnitClient; from: string }[] = [];
  for (const url of targets) {
    try {
      const unit = await signIn(url, options);
      ready.push({ unit, from: await checkUnit(unit, header, image.build) });
    } catch (error) {
      if (error instanceof InputError) throw error;
      refused(url, error);
    }
  }
  for (const { unit, from } of ready) {
    try {
      await withProgress(`Sending ${version} to ${unit.name}`, (show) => sendImage(unit, upload, show));
    } catch (error) {
      refused(unit.name, error);
      continue;
    }
    const result = await awaitResult(unit, version, 1000 * options.wait, (state) => {
      if (STATE_TEXT[state]) tell(`${unit.name} ${STATE_TEXT[state]}`);
    });
    if (options.json) print(JSON.stringify({ url: unit.name, result, from, to: version }));
    else print(printable(`${unit.name}: ${resultText(result, from, version)}`));
    if (result === "updated") updated++;
    // No further unit gets an image that has failed, or that none has tried yet.
    else if (result !== "waiting" || updated === 0) break;
  }
  if (updated < targets.length)
    throw new Error(`${targets.length - updated} of ${counted(targets.length, "unit")} not updated yet`);
}
