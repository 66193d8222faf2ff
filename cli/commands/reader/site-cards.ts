/** `wicket card issue`, `balance` and `wipe`. */

import type { Command } from "commander";
import { InputError } from "../../../desk/errors.js";
import {
  KINDS,
  type SectorOutcome,
  issueCard,
  kindsUsedBy,
  readBalance,
  wipeCard,
} from "../../../desk/reader/site-card.js";
import { readSite } from "../../../desk/site/site.js";
import type { CounterKind } from "../../../src/core/card-counters.js";
import { formatUid } from "../../../src/mifare/index.js";
import { warn } from "../../output.js";
import { type CardOptions, cardCommand, onCard, printResult } from "./options.js";

interface SiteOptions extends CardOptions {
  site: string;
  door?: boolean;
  purse?: boolean;
  discardBalance?: boolean;
}

const RESULTS: Readonly<Record<SectorOutcome["result"], string>> = {
  issued: "issued",
  "already-issued": "already issued",
  wiped: "wiped",
  "not-issued": "not issued, left as it is",
  foreign: "has other keys or access bits, left as it is",
  damaged: "damaged",
};

const ISSUE_HELP = `
Without --door or --purse, the card gets what the site's doors and tills use. Issuing again keeps a balance,
and makes copies of a door pass stale. It does not put the card on a door's list.

Example:
  wicket card issue --port /dev/ttyUSB0 --site club --door --purse`;

const BALANCE_HELP = `
The balance is in minor units, such as cents.

Example:
  wicket card balance --port /dev/ttyUSB0 --site club`;

const WIPE_HELP = `
Without --door or --purse, both are wiped. Only sectors that this site issued are touched.

Example:
  wicket card wipe --port /dev/ttyUSB0 --site club`;

export function addSiteCardCommands(card: Command): void {
  const siteCommand = (name: string, description: string, help: string): Command =>
    cardCommand(card, name, description, help).option("--site <DIR>", "the site's folder", ".");

  siteCommand("issue", "give the card this site's door pass or purse", ISSUE_HELP)
    .option("--door", "issue the door pass")
    .option("--purse", "issue an empty purse")
    .action(issue);
  siteCommand("balance", "print the money in the card's purse", BALANCE_HELP).action(showBalance);
  siteCommand("wipe", "return this site's sectors to their factory state", WIPE_HELP)
    .option("--door", "wipe the door pass")
    .option("--purse", "wipe the purse")
    .option("--discard-balance", "wipe a purse that still holds money, which is then lost")
    .action(wipe);
}

async function issue(options: SiteOptions): Promise<void> {
  const site = readSite(options.site);
  const kinds = chosenKinds(options, kindsUsedBy(site));
  if (kinds.length === 0)
    throw new InputError(
      "this site's doors trust the UID alone, so cards need no issuing; add --door or --purse to issue anyway",
    );
  const unixSeconds = Math.floor(Date.now() / 1000);
  const { uid, result } = await onCard(options, (card) => issueCard(card, site, kinds, unixSeconds));
  printOutcomes(options, uid, result);
  const foreign = result.find((it) => it.result === "foreign");
  if (foreign) {
    throw new Error(
      `sector ${foreign.sector} is neither in its factory state nor this site's; check --site, or use another card`,
    );
  }
  if (result.some((it) => it.result === "damaged"))
    throw new Error('the purse is damaged; run "wicket card wipe --purse", then issue it again');
}

async function showBalance(options: SiteOptions): Promise<void> {
  const site = readSite(options.site);
  const { uid, result } = await onCard(options, (card) => readBalance(card, site));
  printResult(options, { uid: formatUid(uid), ...result }, `${result.balance}`);
}

async function wipe(options: SiteOptions): Promise<void> {
  const site = readSite(options.site);
  const kinds = chosenKinds(options, [...KINDS]);
  const { uid, result } = await onCard(options, (card) =>
    wipeCard(card, site, kinds, options.discardBalance ?? false),
  );
  const { outcomes, discarded } = result;
  printOutcomes(options, uid, outcomes, { discarded });
  if (discarded > 0) warn([`discarded a balance of ${discarded}, which no ledger records`]);
  // A sector that was not named may well belong to another system, as long as something of ours was found.
  const foundOurs = outcomes.some((it) => it.result === "wiped");
  const foreign = outcomes.find((it) => it.result === "foreign" && (options[it.kind] || !foundOurs));
  if (foreign) throw new Error(`this site's key does not open sector ${foreign.sector}; check --site`);
}

function chosenKinds(options: SiteOptions, otherwise: CounterKind[]): CounterKind[] {
  return options.door || options.purse ? KINDS.filter((kind) => options[kind]) : otherwise;
}

function printOutcomes(options: SiteOptions, uid: number, sectors: SectorOutcome[], more: object = {}): void {
  const lines = sectors.map(
    ({ kind, sector, result }) =>
      `${formatUid(uid)}: ${kind === "door" ? "door pass" : "purse"} in sector ${sector}: ${RESULTS[result]}`,
  );
  printResult(options, { uid: formatUid(uid), sectors, ...more }, lines.join("\n"));
}
