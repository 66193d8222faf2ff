/** Options that the site's commands share. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { InvalidArgumentError, Option } from "commander";
import { messageOf } from "../../../src/check.js";
import { parseZone } from "../../../src/time/zone.js";
import { PLAN_FILE, type SitePlan, readSitePlan } from "../../site/plan.js";

/** Makes one of the firmware's checks into a parser of an argument. */
export function checkedBy<T>(parse: (text: string) => T): (text: string) => T {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  };
}

export function siteOption(): Option {
  return new Option("--site <DIR>", "the site's folder (default: the current folder)");
}

export function zoneOption(description: string): Option {
  return new Option("--zone <POSIX-TZ>", description).argParser(checkedBy((rule) => parseZone(rule) && rule));
}

/** For commands that also work with no site. One that is named must exist. */
export function optionalPlan(site: string | undefined): SitePlan | undefined {
  return site !== undefined || existsSync(join(".", PLAN_FILE)) ? readSitePlan(site ?? ".") : undefined;
}
