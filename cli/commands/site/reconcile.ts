import { type Command, Option } from "commander";
import { InputError } from "../../../desk/errors.js";
import { addSource } from "../../../desk/reconcile/add-source.js";
import { Reconciler } from "../../../desk/reconcile/index.js";
import { CSV_TABLES, type CsvTable, reportCsv } from "../../../desk/reconcile/report-csv.js";
import { reportLines } from "../../../desk/reconcile/report-text.js";
import type { Report, WriteOff } from "../../../desk/reconcile/report.js";
import {
  WRITE_OFFS_FILE,
  addWriteOffs,
  checkFindingId,
  checkReason,
  readWriteOffs,
} from "../../../desk/reconcile/write-offs.js";
import { type BooksSettings, MAX_DECIMALS, checkDayStart } from "../../../desk/site/books-settings.js";
import { readSitePlan } from "../../../desk/site/plan.js";
import { DEFAULT_SETTINGS } from "../../../src/core/settings.js";
import { formatDate } from "../../../src/time/dates.js";
import { localTime, parseZone } from "../../../src/time/zone.js";
import { intoNewFile } from "../../../desk/ledger/export-file.js";
import { checkedBy, integerBetween } from "../../arguments.js";
import { ledgerNamed } from "../../ledger-source.js";
import { print, warn, writeToStdout } from "../../output.js";
import { withProgress } from "../../progress.js";
import { SIGN_IN_HELP, type SignInOptions, addSignInOptions } from "../../sign-in.js";
import { currencyOption, optionalPlan, siteOption, zoneOption } from "./options.js";

const FORMATS = ["text", "csv", "json"] as const;
type Format = (typeof FORMATS)[number];

interface ReconcileFlags extends SignInOptions, BooksSettings {
  site?: string;
  zone?: string;
  format?: Format;
  json?: boolean;
  csv?: boolean;
  table?: CsvTable;
  out?: string;
  writeOff?: string[];
  reason?: string;
}

const HELP = `
Give every export of every till: overlaps change nothing. It needs no key.

It exits 1 if records are missing or contradict each other, if a card changed with no record of it,
if a card was restored or copied, or if a transfer or a repayment gave too much. Unconfirmed and
abandoned payments are only listed. Write-offs are kept in the site's ${WRITE_OFFS_FILE}.

${SIGN_IN_HELP}

Examples:
  wicket reconcile exports/*.jsonl canteen-ledger.bin
  wicket reconcile exports/*.jsonl --day-starts 06:00 --currency EUR --out takings.csv
  wicket reconcile exports/*.jsonl --write-off 3fa91c07d2 --reason "the old board died"`;

export function addReconcileCommand(program: Command): void {
  const moreIds = (text: string, earlier: string[] = []): string[] => [
    ...earlier,
    ...checkedBy((ids) => ids.split(",").map(checkFindingId))(text),
  ];
  addSignInOptions(program.command("reconcile"))
    .description("merge the ledgers of a site's tills, and check that the books balance")
    .argument("<LEDGER...>", 'anything that "wicket ledger" reads')
    .addOption(siteOption())
    .addOption(zoneOption("the rule for local days (default: the site's, or UTC)"))
    .option(
      "--day-starts <HH:MM>",
      "when a day of takings begins (default: the site's, or 00:00)",
      checkedBy(checkDayStart),
    )
    .addOption(currencyOption("shown with amounts, such as EUR (default: the site's)"))
    .option(
      "--decimals <N>",
      "digits after the point (default: the site's, the currency's, or 2)",
      integerBetween(0, MAX_DECIMALS),
    )
    .addOption(
      new Option("--format <FORMAT>", "by default text, or what the extension of --out says").choices(
        FORMATS,
      ),
    )
    .addOption(
      new Option("--json", "the same as --format json, which has every card's balance").conflicts([
        "format",
        "csv",
      ]),
    )
    .addOption(new Option("--csv", "the same as --format csv").conflicts("format"))
    .addOption(new Option("--table <TABLE>", "what the CSV holds (default: takings)").choices(CSV_TABLES))
    .option("--out <FILE>", "write the report to this new file")
    .option("--write-off <IDS>", "accept these findings, now and in later reports", moreIds)
    .option("--reason <TEXT>", "why they are written off", checkedBy(checkReason))
    .addHelpText("after", HELP)
    .action(closeBooks);
}

function formatOf({ json, csv, format, table, out = "" }: ReconcileFlags): Format {
  const implied = FORMATS.find((it) => out.toLowerCase().endsWith(`.${it}`)) ?? (table ? "csv" : "text");
  const chosen = json ? "json" : csv ? "csv" : (format ?? implied);
  if (table && chosen !== "csv") throw new InputError("--table chooses what a CSV holds; use it with --csv");
  return chosen;
}

function today(zone = DEFAULT_SETTINGS.zone): string {
  return formatDate(localTime(parseZone(zone), Math.floor(Date.now() / 1000)).day);
}

async function closeBooks(paths: string[], options: ReconcileFlags): Promise<void> {
  const { site = ".", writeOff: ids, reason, out } = options;
  if ((ids === undefined) !== (reason === undefined))
    throw new InputError("--write-off and --reason go together; give both");
  const format = formatOf(options);
  const plan = ids ? readSitePlan(site) : optionalPlan(options.site);
  const writeOffs = plan ? readWriteOffs(site) : [];
  const zone = options.zone ?? plan?.settings.zone;
  const reconciler = new Reconciler();
  for (const path of new Set(paths)) {
    const source = await ledgerNamed(path, options);
    const warnings = await withProgress(`Reading ${source.name}`, (onProgress) =>
      addSource(reconciler, source, onProgress),
    );
    warn(warnings, source.name);
  }
  const {
    currency = plan?.books.currency,
    decimals = plan?.books.decimals,
    dayStarts = plan?.books.dayStarts,
  } = options;
  const check = (writeOffs: WriteOff[]): Promise<Report> =>
    withProgress("Checking the cards", (onProgress) =>
      reconciler.report({ zone, currency, decimals, dayStarts, writeOffs, onProgress }),
    );
  let report = await check(writeOffs);
  if (ids && reason) report = await check(addWriteOffs(site, report, ids, { reason, date: today(zone) }));

  const tills = plan?.units.filter(({ settings }) => settings.mode === "till") ?? [];
  const tillNames = new Map(tills.map(({ name, settings }) => [settings.tillId, name]));
  // A till that was the last to write to its cards leaves no trace in the other ledgers.
  for (const [id, name] of tillNames) {
    if (!report.ledgers.some(({ till }) => till === id))
      warn([`no ledger of till ${id} (${name}) was given`]);
  }
  if (!report.balanced) process.exitCode = 1;
  const text = {
    text: () => `${reportLines(report, tillNames).join("\n").trimStart()}\n`,
    csv: () => reportCsv(report, options.table ?? "takings", tillNames),
    json: () => `${JSON.stringify(report)}\n`,
  }[format]();
  if (out === undefined) await writeToStdout(text);
  else {
    await intoNewFile(out, (write) => write(text));
    print(`${out} has the report.`);
  }
  if (!report.balanced && (format === "csv" || out !== undefined))
    warn(["the books do not balance; the text report says why"]);
}
