/** A count of the cash at a till that is off. The hub keeps it, and closes the day when the till is back. */

import { messageOf } from "../../src/check.js";
import { Refusal } from "../http/refusal.js";
import type { Hub, Service } from "../hub.js";
import { setting } from "../settings.js";
import { type Unit, unitsService } from "../units/units.js";
import { type CashCount, drawerOf, heldDrawerOf, sendClose } from "./closes.js";
import { moneyText } from "./schemas.js";

const LOOK_EVERY_MS = 500;
const RETRY_AFTER_MS = 10_000;

export interface KeptCount extends Pick<CashCount, "float" | "counted" | "nextFloat"> {
  unitId: number;
  generation: number;
  at: number;
  by: string;
  /** Where the last close ended, as far as the hub knew. */
  after: number;
  /** Why it did not become a close. */
  fault?: string;
}

const KEPT = setting<KeptCount[]>("keptCounts", []);

export class KeptCounts {
  readonly #hub: Hub;
  readonly #timer: NodeJS.Timeout;
  /** By till. */
  readonly #retryAt = new Map<number, number>();

  constructor(hub: Hub) {
    this.#hub = hub;
    this.#timer = setInterval(() => this.#review(), LOOK_EVERY_MS);
  }

  at(unitId: number): KeptCount | undefined {
    return this.#hub.settings.get(KEPT).find((it) => it.unitId === unitId);
  }

  /** Returns the cash that the hub's records give. */
  async keep(till: Unit, { float, counted, nextFloat }: CashCount, by: string): Promise<number> {
    const { after, cash } = await heldDrawerOf(this.#hub, till);
    this.checkNoneWaits(till);
    const { id: unitId, generation } = till;
    this.#set(unitId, { unitId, generation, float, counted, nextFloat, at: this.#hub.now(), by, after });
    return float + cash;
  }

  checkNoneWaits({ id, name }: Unit): void {
    const kept = this.at(id);
    if (kept && !kept.fault)
      throw new Refusal(409, `The cash at ${name} has been counted, and that close waits for the till.`);
  }

  forget(unitId: number): void {
    if (this.at(unitId)) this.#set(unitId, undefined);
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #set(unitId: number, count: KeptCount | undefined): void {
    const others = this.#hub.settings.get(KEPT).filter((it) => it.unitId !== unitId);
    this.#hub.settings.set(KEPT, count ? [...others, count] : others);
  }

  #review(): void {
    const units = this.#hub.service(unitsService);
    for (const count of this.#hub.settings.get(KEPT)) {
      const { unitId, generation, fault } = count;
      const isDecidable = units.isOnline(unitId) || units.get(unitId).generation !== generation;
      if (fault || !isDecidable || performance.now() < (this.#retryAt.get(unitId) ?? 0)) continue;
      this.#retryAt.set(unitId, Infinity);
      this.#settle(count).then(
        () => this.#retryAt.delete(unitId),
        (error) => {
          if (!(error instanceof Refusal)) this.#hub.log(messageOf(error));
          this.#retryAt.set(unitId, performance.now() + RETRY_AFTER_MS);
        },
      );
    }
  }

  async #settle(count: KeptCount): Promise<void> {
    const hub = this.#hub;
    const till = hub.service(unitsService).get(count.unitId);
    const fault =
      till.generation === count.generation ? await this.#close(till, count) : "its board was replaced";
    hub.db.transaction(() => {
      this.#set(till.id, fault ? { ...count, fault } : undefined);
      if (fault)
        hub.audit.add(
          "The hub",
          `The count of ${moneyText(hub, count.counted)} at ${till.name} made no close: ${fault}`,
        );
    });
  }

  /** Returns why it cannot be closed, if so. */
  async #close(till: Unit, count: KeptCount): Promise<string | undefined> {
    const drawer = await drawerOf(this.#hub, till, count.at);
    const { last, after } = drawer;
    if (after === count.after) return void (await sendClose(this.#hub, till, drawer, count, count.by));
    // The reply to an earlier try may have been lost.
    const isOwn =
      last?.by.startsWith("hub") && last.counted === count.counted && last.float === count.nextFloat;
    return isOwn ? undefined : "the day had been closed on the till's own page";
  }
}

export const keptCountsService: Service<KeptCounts> = {
  start: (hub) => new KeptCounts(hub),
  stop: (it) => it.close(),
};
