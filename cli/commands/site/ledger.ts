import { existsSync } from "node:fs";
import { dirname, extname } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../../desk/errors.js";
import { syncFolder } from "../../../desk/files/disk.js";
import { intoNewFile } from "../../../desk/ledger/export-file.js";
import { type Exported, exportLedger } from "../../../desk/ledger/export.js";
import { type Filter, isFiltering, parseMoment } from "../../../desk/ledger/filter.js";
import { LEDGER_FORMATS, type LedgerFormat } from "../../../desk/ledger/formats.js";
import { LAST_SEQ, RECORD_TYPES } from "../../../desk/ledger/record-fields.js";
import type { LedgerSource } from "../../../desk/ledger/source.js";
import { LIST_FILE, readSiteList } from "../../../desk/site/list-file.js";
import { counted } from "../../../desk/wording.js";
import { checkChoice } from "../../../src/check.js";
import { DEFAULT_SETTINGS } from "../../../src/core/settings.js";
import { parseUid } from "../../../src/mifare/uid.js";
import { parseZone } from "../../../src/time/zone.js";
import { checkedBy, integerBetween } from "../../arguments.js";
import { ledgerNamed } from "../../ledger-source.js";
import { LIST_OPTIONS } from "../../list-options.js";
import { print, warn, writeToStdout } from "../../output.js";
import { withProgress } from "../../progress.js";
import { SIGN_IN_HELP, type SignInOptions, addSignInOptions } from "../../sign-in.js";
import { optionalPlan, siteOption, zoneOption } from "./options.js";

interface LedgerOptions extends Filter, SignInOptions {
  format?: LedgerFormat;
  json?: boolean;
  out?: string;
  names?: boolean;
  acknowledge?: boolean;
  site?: string;
  zone?: string;
}

const MAX_LAST = 1_000_000;
const WARN_AT_USAGE = 0.5;
const FORMAT_OF_EXTENSION: Record<string, LedgerFormat> = {
  ".csv": "csv",
  ".jsonl": "jsonl",
  ".json": "jsonl",
};

const HELP = `
A till stops selling when its ledger is full of payments whose export has not been acknowledged.
For a board, --acknowledge makes an image to flash back, and the unit must stay in its bootloader
from the reading (esptool --after no-reset read-flash ...) until then.

${SIGN_IN_HELP}

Examples:
  wicket ledger http://192.168.1.20 --last 20
  wicket ledger front-ledger.bin --type access --last 20 --names
  wicket ledger my-till --since 2027-03-01 --until 2027-03-31 --out march.csv
  wicket ledger canteen-ledger.bin --out canteen-2027-03-31.jsonl --acknowledge`;

export function addLedgerCommand(program: Command): void {
  const types = (text: string): string[] =>
    text.split(",").map((it) => checkChoice("a type", it.trim(), RECORD_TYPES));
  const uid = (text: string): number => parseUid(text.replace(/^0x|[-: ]/gi, ""));
  addSignInOptions(program.command("ledger"))
    .description("show or export the ledger of a door or till")
    .argument(
      "<SOURCE>",
      "a unit's URL, a ledger partition, a whole flash, a simulator's folder, or JSON Lines (- for stdin)",
    )
    .addOption(
      new Option("--format <FORMAT>", "by default a table, or what the extension of --out says").choices(
        Object.keys(LEDGER_FORMATS),
      ),
    )
    .addOption(new Option("--json", "the same as --format jsonl").conflicts("format"))
    .option("--out <FILE>", "write to this new file")
    .option("--type <TYPES>", "only these types, such as access,alarm", checkedBy(types))
    .option("--uid <UID>", "only this card", checkedBy(uid))
    .option(
      "--since <WHEN>",
      "from this local date, or time like 2027-03-29T06:10:00Z",
      checkedBy(parseMoment),
    )
    .option("--until <WHEN>", "up to and including this date or time", checkedBy(parseMoment))
    .option("--from-seq <N>", "from this record", integerBetween(1, LAST_SEQ))
    .option("--to-seq <N>", "up to and including this record", integerBetween(1, LAST_SEQ))
    .option("--last <N>", "only the last N that pass the other filters", integerBetween(1, MAX_LAST))
    .option("--names", "add names from the source's own card list, or else from the site's")
    .option("--acknowledge", "after a whole JSON Lines export to --out, let its records give way")
    .addOption(siteOption())
    .addOption(zoneOption("the rule for local time (default: the site's, or UTC)"))
    .addHelpText("after", HELP)
    .action(showLedger);
}

function formatOf(options: LedgerOptions): LedgerFormat {
  const { json, out, names, acknowledge } = options;
  const format = json
    ? "jsonl"
    : (options.format ?? FORMAT_OF_EXTENSION[extname(out ?? "").toLowerCase()] ?? "table");
  if (names && format === "jsonl")
    throw new InputError("JSON Lines holds the records alone; leave out --names, or use --format csv");
  if (acknowledge && (out === undefined || format !== "jsonl" || isFiltering(options)))
    throw new InputError(
      "--acknowledge needs a whole export that can be read again; use --out FILE.jsonl and no filter",
    );
  return format;
}

async function namesFor(source: LedgerSource, site: string | undefined): Promise<Map<string, string>> {
  if (site === undefined && !source.cards && !existsSync(LIST_FILE))
    throw new InputError(`${source.name} has no card list for --names; give the site's folder with --site`);
  const cards =
    site === undefined && source.cards ? await source.cards() : readSiteList(site ?? ".", LIST_OPTIONS);
  return new Map(cards.map(({ uid, name }) => [uid, name]));
}

async function showLedger(path: string, options: LedgerOptions): Promise<void> {
  const { out, site } = options;
  const format = formatOf(options);
  const zoneRule = options.zone ?? optionalPlan(site)?.settings.zone ?? DEFAULT_SETTINGS.zone;
  const zone = parseZone(zoneRule);
  const source = await ledgerNamed(path, options);
  if (options.acknowledge && !source.acknowledge)
    throw new InputError(
      `${source.name} cannot be acknowledged; name the unit's URL, the file read from the board, or a simulator's folder`,
    );
  const names = options.names ? await namesFor(source, site) : undefined;
  const layout = LEDGER_FORMATS[format]({ zone, zoneRule, names });

  // No progress bar while records print to the terminal: the two would garble each other.
  const scrolls = !out && process.stdout.isTTY;
  const run = (write: (text: string) => Promise<void>): Promise<Exported> =>
    withProgress("Reading the ledger", (onProgress) =>
      exportLedger({
        source,
        filter: options,
        zone,
        layout,
        write,
        boundsName: "--since and --until",
        onProgress: scrolls ? () => undefined : onProgress,
      }),
    );
  const { count, lastSeq, warnings } = await (out === undefined ? run(writeToStdout) : intoNewFile(out, run));
  // After the acknowledgement this file may be the only copy of its records.
  if (out !== undefined && options.acknowledge) syncFolder(dirname(out));
  warn(warnings, source.name);
  if (out !== undefined) print(`${out} has ${counted(count, "record")}.`);

  const usage = source.health?.().moneyUsage ?? 0;
  if (options.acknowledge) (await source.acknowledge?.(lastSeq))?.forEach(print);
  else if (usage >= WARN_AT_USAGE) {
    const share = `${Math.floor(usage * 100)}%`;
    warn(
      [`payments fill ${share} of the ledger, and a full till stops selling; use --acknowledge`],
      source.name,
    );
  }
}
