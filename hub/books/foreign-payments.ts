/**
 * A unit signs its records, but the till's number in them is only its word. From its first payment in another's name,
 * a board's records are kept out of the books: a stolen door could else invent a balance, for the hub to move.
 */

import type { Hub, Service } from "../hub.js";
import { isFromFile } from "../records/held-ledger.js";
import { type HeldRecord, recordsService } from "../records/records.js";
import { setting } from "../settings.js";
import { type Unit, unitsService } from "../units/units.js";

/** A board's records from the id `from`, up to `to` once another board has taken its place. */
export interface Doubt {
  unitId: number;
  generation: number;
  till: number;
  from: number;
  to?: number;
}

export const DOUBTS = setting<Doubt[]>("foreignPayments", []);
/** The numbers under which an admin has said that a board really was a till. */
const VOUCHED = setting<Omit<Doubt, "from" | "to">[]>("vouchedPayments", []);

export class ForeignPayments {
  readonly #hub: Hub;
  /** Spares every record a look at the database. */
  #mayHaveDoubts: boolean;

  constructor(hub: Hub) {
    this.#hub = hub;
    this.#mayHaveDoubts = hub.settings.get(DOUBTS).length > 0;
    hub.service(recordsService).onRecord((held) => this.#take(held));
  }

  /** Its present board. */
  about({ id, generation }: Unit): Doubt | undefined {
    return this.#at(id).find((it) => it.generation === generation);
  }

  /** Lets the records of the unit's present board into the books. */
  vouchFor({ id, generation }: Unit): void {
    const { settings } = this.#hub;
    const isOwn = (it: Doubt): boolean => it.unitId === id && it.generation === generation;
    const doubts = settings.get(DOUBTS);
    const vouched = doubts.filter(isOwn).map(({ unitId, till }) => ({ unitId, generation, till }));
    settings.set(VOUCHED, [...settings.get(VOUCHED), ...vouched]);
    settings.set(
      DOUBTS,
      doubts.filter((it) => !isOwn(it)),
    );
  }

  #at(unitId: number): Doubt[] {
    return this.#mayHaveDoubts ? this.#hub.settings.get(DOUBTS).filter((it) => it.unitId === unitId) : [];
  }

  #take({ id, unitId, record }: HeldRecord): void {
    const till = "till" in record ? record.till : undefined;
    if ((till === undefined && !this.#mayHaveDoubts) || isFromFile(record)) return;
    const { settings } = this.#hub;
    const unit = this.#hub.service(unitsService).get(unitId);
    const { generation } = unit;
    const open = this.#at(unitId).find(({ to }) => to === undefined);
    if (open?.generation === generation) return;
    if (open) {
      const closed = settings.get(DOUBTS).map((it) => (it.from === open.from ? { ...it, to: id - 1 } : it));
      settings.set(DOUBTS, closed);
    }
    if (till === undefined || !this.#isForeign(unit, till)) return;
    this.#mayHaveDoubts = true;
    settings.set(DOUBTS, [...settings.get(DOUBTS), { unitId, generation, till, from: id }]);
  }

  #isForeign({ id, kind, tillId, generation, status }: Unit, till: number): boolean {
    if (till === tillId || status !== "active") return false;
    const isAnothers = kind === "door" || this.#hub.service(unitsService).withTillId(till) !== undefined;
    const isVouched = (it: Omit<Doubt, "from">): boolean =>
      it.unitId === id && it.generation === generation && it.till === till;
    return isAnothers && !this.#hub.settings.get(VOUCHED).some(isVouched);
  }
}

export const foreignPaymentsService: Service<ForeignPayments> = { start: (hub) => new ForeignPayments(hub) };
