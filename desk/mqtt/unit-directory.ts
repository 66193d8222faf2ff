/** The units of a site, as their retained messages show them. */

import type { UnitState } from "../../src/net/mqtt/state-reporter.js";
import { isUnitName } from "../../src/net/mqtt/topics.js";
import { objectIn } from "../files/json.js";
import type { Broker } from "./broker.js";

/** No unit sends a longer message. */
export const MAX_MESSAGE_BYTES = 4096;
const MAX_UNITS = 10_000;

export interface Presence {
  online: boolean;
  /** Unchecked: anyone who may publish can put anything here. */
  state: Partial<UnitState>;
}

/** The last two levels of a unit's topic. */
export function unitAndKind(topic: string): [string, string] | [] {
  const [unit, kind] = topic.split("/").slice(-2);
  return isUnitName(unit) ? [unit, kind] : [];
}

export class UnitDirectory {
  readonly units = new Map<string, Presence>();

  static topicsOn(broker: Broker): Record<string, 0> {
    return { [broker.unitTopic("+", "availability")]: 0, [broker.unitTopic("+", "state")]: 0 };
  }

  take(topic: string, payload: Buffer): void {
    const [unit, kind] = unitAndKind(topic);
    if (!unit || (kind !== "availability" && kind !== "state")) return;
    const presence = this.units.get(unit) ?? { online: false, state: {} };
    if (kind === "state") presence.state = objectIn(payload, MAX_MESSAGE_BYTES) ?? {};
    else presence.online = payload.equals(Buffer.from("online"));
    if (this.units.size < MAX_UNITS) this.units.set(unit, presence);
  }
}
