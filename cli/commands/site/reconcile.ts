import type { Command } from "commander";
import { InputError } from "../../../desk/errors.js";
import { damageWarnings } from "../../../desk/ledger/export.js";
import { openLedger } from "../../../desk/ledger/open.js";
import { print, warn } from "../../output.js";
import { withProgress } from "../../progress.js";
import { Reconciler } from "../../../desk/reconcile/index.js";
import { reportLines } from "../../../desk/reconcile/report-text.js";
import { CONTROLLER_HELP, type SignInOptions, addSignInOptions } from "../../../desk/client/unit-client.js";
import { optionalPlan, siteOption, zoneOption } from "./options.js";

interface ReconcileFlags extends SignInOptions {
  site?: string;
  zone?: string;
  json?: boolean;
}

const HELP = `
Give every export of every till: overlaps change nothing. It needs no key.

It exits 1 if records are missing or contradict each other, if a card changed with no record of it,
or if a card was restored or copied. Unconfirmed and abandoned payments are only listed.

${CONTROLLER_HELP}

Example:
  wicket reconcile exports/*.jsonl canteen-ledger.bin`;

export function addReconcileCommand(program: Command): void {
  addSignInOptions(program.command("reconcile"))
    .description("merge the ledgers of a site's tills, and check that the books balance")
    .argument("<LEDGER...>", 'anything that "wicket ledger" reads')
    .addOption(siteOption())
    .addOption(zoneOption("the rule for local days (default: the site's, or UTC)"))
    .option("--json", "print the report as JSON, with every card's balance")
    .addHelpText("after", HELP)
    .action(closeBooks);
}

async function takeIn(reconciler: Reconciler, path: string, signIn: SignInOptions): Promise<void> {
  const source = await openLedger(path, signIn);
  await withProgress(`Reading ${source.name}`, async (onProgress) => {
    try {
      for await (const batch of source.batches(onProgress))
        for (const record of batch) reconciler.add(record);
    } catch (error) {
      throw error instanceof RangeError ? new InputError(`${source.name}: ${error.message}`) : error;
    }
  });
  const isTill = reconciler.endLedger(source.health?.().lastSeq);
  warn([...damageWarnings(source), ...(isTill ? [] : ["it has no records of a till"])], source.name);
}

async function closeBooks(paths: string[], options: ReconcileFlags): Promise<void> {
  const plan = optionalPlan(options.site);
  const zone = options.zone ?? plan?.settings.zone;
  const reconciler = new Reconciler();
  for (const path of new Set(paths)) await takeIn(reconciler, path, options);
  const report = await withProgress("Checking the cards", (onProgress) =>
    reconciler.report({ zone, onProgress }),
  );

  const tills = plan?.units.filter(({ settings }) => settings.mode === "till") ?? [];
  const tillNames = new Map(tills.map(({ name, settings }) => [settings.tillId, name]));
  // A till that was the last to write to its cards leaves no trace in the other ledgers.
  for (const [id, name] of tillNames) {
    if (!report.ledgers.some(({ till }) => till === id))
      warn([`no ledger of till ${id} (${name}) was given`]);
  }
  if (!report.balanced) process.exitCode = 1;
  print(options.json ? JSON.stringify(report) : reportLines(report, tillNames).join("\n").trimStart());
}
