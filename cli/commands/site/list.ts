import { type Command, Option } from "commander";
import { unitTarget } from "../../../desk/client/list-target.js";
import { InputError } from "../../../desk/errors.js";
import { writeOutputFile } from "../../../desk/files/disk.js";
import { DATE_FORMATS, type ListOptions, UID_FORMATS, formatCardList } from "../../../desk/lists/index.js";
import { changeLines, planListChange } from "../../../desk/site/list-change.js";
import { checkReplaceable, readListFile } from "../../../desk/site/list-file.js";
import { readListForUnit } from "../../../desk/site/list-for-unit.js";
import { type ListTarget, simulatorTarget, siteTarget } from "../../../desk/site/list-target.js";
import { counted } from "../../../desk/wording.js";
import { repeated } from "../../arguments.js";
import { LIST_OPTIONS } from "../../list-options.js";
import { print, tell, warn } from "../../output.js";
import { withProgress } from "../../progress.js";
import { SIGN_IN_HELP, type SignInOptions, addSignInOptions, signIn } from "../../sign-in.js";
import { optionalPlan, siteOption } from "./options.js";
import { addPublishCommand } from "./publish.js";

interface TargetOptions extends SignInOptions {
  url?: string;
  site?: string;
  data?: string;
}

interface ImportOptions
  extends TargetOptions, Pick<ListOptions, "uidFormat" | "dateFormat" | "encoding" | "sheet"> {
  column?: string[];
  unit?: string;
  everyDoor?: boolean;
  merge?: boolean;
  allowEmpty?: boolean;
  dryRun?: boolean;
  json?: boolean;
}

const IMPORT_HELP = `
The file loads whole or not at all, and may have up to 16 MiB.

--column takes a heading or a column's number, and one of these meanings:
  uid, name, first-name, last-name, schedule, from, until, ignore
  enabled, disabled              for a column of yes and no
  enabled:VALUE, disabled:VALUE  for the rows that have this value
  doors                          for cells that name doors, such as "front lab:office"
  door:NAME                      for yes, no or a schedule at this door

A door gets only its own part of a list with rights by door, which needs the site's folder.
Unless its MQTT name says which door it is, give --unit.

${SIGN_IN_HELP}

Examples:
  wicket list import members.csv --dry-run
  wicket list import new-fobs.csv --merge --uid-format decimal
  wicket list import members.xlsx --column Austritt=until --column Paid=ignore
  wicket list import esp-rfid-users.json --data my-door
  wicket list import cards.csv --url http://192.168.1.20 --unit front`;

const EXPORT_HELP = `
${SIGN_IN_HELP}

Examples:
  wicket list export members.csv
  wicket list export --url http://192.168.1.20`;

export function addListCommands(program: Command): void {
  const list = program
    .command("list")
    .description("import, export or publish the card list")
    .addHelpText("after", "\nExample:\n  wicket list import members.csv");
  const withTarget = (name: string, rivals: string[] = []): Command =>
    addSignInOptions(list.command(name))
      .addOption(siteOption())
      .addOption(new Option("--data <DIR>", "a simulator's folder, in place of the site").conflicts(rivals))
      .addOption(new Option("--url <URL>", "a unit, in place of the site").conflicts([...rivals, "data"]));

  withTarget("import")
    .description("replace the card list with a CSV file, an .xlsx workbook or an esp-rfid backup")
    .argument("<FILE>", "the list, recognised by its content")
    .option("--merge", "add and update the file's cards, and keep the others")
    .option("--allow-empty", "let a file with no cards empty the list")
    .option("--unit <NAME>", "with --url or --data: which of the site's doors or tills that is")
    .addOption(
      new Option("--every-door", "let a file with no doors end the site's rights by door").conflicts("merge"),
    )
    .option("--dry-run", "show the changes, and make none")
    .addOption(new Option("--uid-format <FORMAT>", "how the UIDs are written").choices(UID_FORMATS))
    .addOption(
      new Option("--date-format <ORDER>", "the order in dates like 03/04/2027").choices(DATE_FORMATS),
    )
    .option("--encoding <NAME>", "the file's encoding, such as windows-1252 or gbk")
    .option("--column <HEADING=MEANING>", "what a column means; may be repeated", repeated(String))
    .option("--sheet <NAME>", "the sheet to read, if a workbook has several")
    .option("--json", "print the changes as JSON")
    .addHelpText("after", IMPORT_HELP)
    .action(importList);

  withTarget("export", ["site"])
    .description("write the card list as CSV")
    .argument("[OUT]", "the file to write (default: standard output)")
    .addHelpText("after", EXPORT_HELP)
    .action(exportList);

  addPublishCommand(list);
}

async function targetOf({ site = ".", data, url, ...credentials }: TargetOptions): Promise<ListTarget> {
  if (url !== undefined) return unitTarget(await signIn(url, credentials));
  return data === undefined ? siteTarget(site, LIST_OPTIONS) : simulatorTarget(data);
}

async function importList(path: string, options: ImportOptions): Promise<void> {
  const { uidFormat, dateFormat, encoding, sheet, column: columns, dryRun = false } = options;
  if (options.unit !== undefined && (options.data ?? options.url) === undefined)
    throw new InputError("--unit needs --url or --data");
  const target = await targetOf(options);
  const held = await target.read();
  const { zone, schedules, doors, unit } = held;
  const reading = {
    ...LIST_OPTIONS,
    uidFormat,
    dateFormat,
    encoding,
    sheet,
    columns,
    zone,
    schedules,
    doors,
  };
  const { cards: given, ...scope } = unit
    ? readListForUnit(
        path,
        reading,
        { ...unit, told: options.unit, address: target.name },
        optionalPlan(options.site),
      )
    : readListFile(path, reading);
  const { cards, warnings, ...diff } = planListChange(held, given, { ...options, ...scope });
  warn(warnings);
  if (!dryRun) {
    const { unrecorded } = await withProgress("Writing the cards", (onProgress) =>
      target.replace(cards, onProgress),
    );
    if (unrecorded)
      warn(['the ledger is too full to record this; run "wicket ledger --acknowledge"'], target.name);
  }

  const revokedAtUnit = held.revokedAtUnit?.length ? held.revokedAtUnit : undefined;
  if (options.json)
    return print(JSON.stringify({ applied: !dryRun, count: cards.length, ...diff, revokedAtUnit }));
  if (dryRun) for (const line of changeLines(diff)) print(line);
  const { added, changed, removed, unchanged } = diff;
  const tally = `${added.length} added, ${changed.length} changed, ${removed.length} removed, ${unchanged} unchanged`;
  print(`${target.name} ${dryRun ? "would have" : "has"} ${counted(cards.length, "card")}: ${tally}.`);
  if (!dryRun && (options.data ?? options.url) === undefined)
    tell('Doors and tills get the list through "wicket list publish" or "wicket image".');
}

async function exportList(path: string | undefined, options: TargetOptions): Promise<void> {
  if (path !== undefined) checkReplaceable(path);
  const target = await targetOf(options);
  const { cards, damaged } = await target.read();
  if (path === undefined) process.stdout.write(formatCardList(cards));
  else {
    writeOutputFile(path, formatCardList(cards));
    print(`${path} has ${counted(cards.length, "card")}.`);
  }
  if (damaged)
    throw new Error(`the list in ${target.name} is damaged, so this export lacks cards; import a whole list`);
}
