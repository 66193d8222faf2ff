import type { Command } from "commander";
import { addSource } from "../../../desk/reconcile/add-source.js";
import { Reconciler } from "../../../desk/reconcile/index.js";
import { reportLines } from "../../../desk/reconcile/report-text.js";
import { ledgerNamed } from "../../ledger-source.js";
import { print, warn } from "../../output.js";
import { withProgress } from "../../progress.js";
import { SIGN_IN_HELP, type SignInOptions, addSignInOptions } from "../../sign-in.js";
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

${SIGN_IN_HELP}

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

async function closeBooks(paths: string[], options: ReconcileFlags): Promise<void> {
  const plan = optionalPlan(options.site);
  const zone = options.zone ?? plan?.settings.zone;
  const reconciler = new Reconciler();
  for (const path of new Set(paths)) {
    const source = await ledgerNamed(path, options);
    const warnings = await withProgress(`Reading ${source.name}`, (onProgress) =>
      addSource(reconciler, source, onProgress),
    );
    warn(warnings, source.name);
  }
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
