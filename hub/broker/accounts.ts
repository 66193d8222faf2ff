/** Who may use the broker, and for which topics. Passwords follow from the site key, so none is stored. */

import { createHmac } from "node:crypto";
import { UNIT_READS, UNIT_WRITES } from "../../desk/fleet/index.js";
import type { SiteKey } from "../../offline/keys.js";
import { nodeId } from "../../src/net/mqtt/topics.js";

const DISCOVERY = "homeassistant";
/** No unit's name holds a dot, so no unit can have one of these users. */
export const HUB_USER = "wicket.hub";
export const DESK_USER = "wicket.desk";
export const HOME_ASSISTANT_USER = "wicket.homeassistant";

export interface Account {
  user: string;
  password: string;
  /** A unit's account is good for this client id alone. */
  clientId?: string;
  /** Topic filters. */
  reads: string[];
  writes: string[];
}

function passwordOf({ key }: SiteKey, user: string, generation = 0): string {
  return createHmac("sha256", key).update(`broker password ${generation} ${user}`).digest("hex").slice(0, 32);
}

export function unitAccount(siteKey: SiteKey, prefix: string, name: string, generation: number): Account {
  const own = (kind: string): string => `${prefix}/units/${name}/${kind}`;
  const clientId = nodeId(prefix, name);
  return {
    user: name,
    password: passwordOf(siteKey, name, generation),
    clientId,
    reads: [...UNIT_READS.map(own), `${prefix}/list/#`],
    writes: [...UNIT_WRITES.map(own), `${DISCOVERY}/+/${clientId}/#`],
  };
}

/** The accounts of the hub itself, the command line and Home Assistant. */
export function toolAccounts(siteKey: SiteKey, prefix: string): Account[] {
  const account = (user: string, reads: string[], writes: string[]): Account => ({
    user,
    password: passwordOf(siteKey, user),
    reads,
    writes,
  });
  const ofUnits = (...kinds: string[]): string[] => kinds.map((kind) => `${prefix}/units/+/${kind}`);
  const [site, lists] = [`${prefix}/#`, `${prefix}/list/#`];
  return [
    account(HUB_USER, [site], [site]),
    account(DESK_USER, [site], [lists, ...ofUnits("list/#", "replay", "acknowledge", "command")]),
    account(
      HOME_ASSISTANT_USER,
      [`${DISCOVERY}/#`, ...ofUnits("availability", "state", "tap", "result")],
      [`${DISCOVERY}/status`, ...ofUnits("command")],
    ),
  ];
}

/** Whether every topic that `wanted` matches is matched by `filter`. `wanted` is a topic, or a filter itself. */
export function covers(filter: string, wanted: string): boolean {
  // The broker asks this of every packet, and most filters have no wildcard.
  if (!filter.includes("+") && !filter.endsWith("#")) return filter === wanted;
  const [allowed, levels] = [filter.split("/"), wanted.split("/")];
  for (const [index, level] of allowed.entries()) {
    if (level === "#") return true;
    if (index === levels.length || levels[index] === "#") return false;
    if (level !== "+" && level !== levels[index]) return false;
  }
  return allowed.length === levels.length;
}
