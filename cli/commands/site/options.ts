/** Options that the site's commands share. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { Option } from "commander";
import { checkCurrency } from "../../../desk/site/books-settings.js";
import { PLAN_FILE, type SitePlan, readSitePlan } from "../../../desk/site/plan.js";
import { zoneRuleFrom } from "../../../desk/zone-name.js";
import { checkedBy } from "../../arguments.js";

export function siteOption(): Option {
  return new Option("--site <DIR>", "the site's folder (default: the current folder)");
}

export function zoneOption(description: string): Option {
  return new Option("--zone <ZONE>", description).argParser(checkedBy(zoneRuleFrom));
}

export function currencyOption(description: string): Option {
  return new Option("--currency <CODE>", description).argParser(checkedBy(checkCurrency));
}

/** For commands that also work with no site. One that is named must exist. */
export function optionalPlan(site: string | undefined): SitePlan | undefined {
  return site !== undefined || existsSync(join(".", PLAN_FILE)) ? readSitePlan(site ?? ".") : undefined;
}
