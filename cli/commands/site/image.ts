import { existsSync } from "node:fs";
import { join } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../../desk/errors.js";
import { partFor } from "../../../desk/lists/index.js";
import { readLedgerLine, writeFlashLine } from "../../../desk/site/esptool.js";
import {
  IMAGE_PARTITIONS,
  buildImage,
  copySiteKey,
  holdsOtherKey,
  writeImage,
} from "../../../desk/site/image.js";
import { SITE_KEY_FILE } from "../../../desk/site/key.js";
import { cardsOfSite } from "../../../desk/site/list-file.js";
import { FLASH_SIZES, PLAN_FILE, roleOf } from "../../../desk/site/plan.js";
import { revocationWarnings } from "../../../desk/site/revoked-at-unit.js";
import { readSite, unitNamed } from "../../../desk/site/site.js";
import { UnitFlash } from "../../../desk/site/unit-flash.js";
import { partitionPath, readFlashFolder } from "../../../desk/site/unit-folder.js";
import { counted } from "../../../desk/wording.js";
import type { FlashSize } from "../../../src/store/index.js";
import { LIST_OPTIONS } from "../../list-options.js";
import { print, warn } from "../../output.js";
import { withProgress } from "../../progress.js";
import { siteOption } from "./options.js";

interface ImageOptions {
  site?: string;
  out?: string;
  flashSize?: FlashSize;
  withSiteKey?: boolean;
  json?: boolean;
}

const IMAGE_HELP = `
An image replaces all of a unit's settings and its card list, and leaves its ledger and counters alone.
Cards that were revoked at the unit stay so; its page shows them.
It holds the unit's keys: keep it as you keep the site key.

Examples:
  wicket image front
  wicket image front --out rehearsal --with-site-key && wicket sim --data rehearsal`;

export function addImageCommand(program: Command): void {
  program
    .command("image")
    .description("make the settings and cards partitions for one door or till")
    .argument("<UNIT>", `its name in ${PLAN_FILE}`)
    .addOption(siteOption())
    .option("--out <DIR>", "where to write them (default: images/UNIT in the site's folder)")
    .addOption(
      new Option("--flash-size <SIZE>", `in place of flashSize in ${PLAN_FILE}`).choices(FLASH_SIZES),
    )
    .option(
      "--with-site-key",
      'copy the site key there too, for the "enrol" and "show" steps of the simulator',
    )
    .option("--json", "print the result as JSON")
    .addHelpText("after", IMAGE_HELP)
    .action(makeImage);
}

async function makeImage(name: string, options: ImageOptions): Promise<void> {
  const site = readSite(options.site ?? ".");
  const planned = unitNamed(site, name);
  const { flashSize = planned.flashSize, out = join(site.folder, "images", name) } = options;
  const { mode } = planned.settings;
  if (holdsOtherKey(out, site)) {
    const fault = `${join(out, SITE_KEY_FILE)} is not this site's key`;
    if (options.withSiteKey)
      throw new InputError(`${fault}, and no key is overwritten; choose another --out`);
    warn([`${fault}, so cards that the simulator enrols there will be refused`]);
  }
  const listed = cardsOfSite(site, { ...LIST_OPTIONS, zone: planned.settings.zone });
  const cards = partFor(listed, roleOf(planned));
  const image = await withProgress("Writing the cards", (onProgress) =>
    buildImage(site, { ...planned, flashSize }, cards, onProgress),
  );
  writeImage(out, image);
  if (options.withSiteKey) copySiteKey(site, out);
  if (existsSync(partitionPath(out, "counters")))
    warn(revocationWarnings(out, new UnitFlash(readFlashFolder(out)).revokedUids(), cards));
  if (cards.length < listed.length && !cards.some(({ enabled }) => enabled))
    warn([`no card has the door "${name}" among its doors, so it opens for none`]);
  else if (mode === "door" && cards.length === 0)
    warn(['the card list is empty, so this door opens for no card; add some with "wicket list import"']);

  const files = IMAGE_PARTITIONS.map((it): [typeof it, string] => [it, partitionPath(out, it)]);
  const ledgerFile = `${name}-ledger.bin`;
  const [flash, readLedger] = [
    writeFlashLine(flashSize, files),
    readLedgerLine(flashSize, ledgerFile, mode === "till"),
  ];
  if (options.json) {
    const result = { unit: name, mode, flashSize, cards: cards.length, files: Object.fromEntries(files) };
    return print(JSON.stringify({ ...result, flash, readLedger }));
  }
  print(`${out}: the ${mode} "${name}" with ${counted(cards.length, "card")}, for the ${flashSize} layout.`);
  print("Cards that were revoked at the unit stay revoked.");
  print(`\nFlash it onto a board that has the firmware:\n  ${flash}`);
  print(`\nLater, read its ledger back:\n  ${readLedger}`);
  if (mode === "door") return print(`  wicket ledger ${ledgerFile}`);
  print(`  wicket ledger ${ledgerFile} --out ${name}-DATE.jsonl --acknowledge`);
  print("The till stays in its bootloader until you flash the acknowledgement that this makes, or reset it.");
}
