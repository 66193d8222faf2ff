/**
 * Payments that the hub opens at a till and that must happen at most once, such as a lost card's transfer. Each is
 * on disk before it is sent, and no other is opened for its subject until its till has ended it.
 */

import { randomBytes } from "node:crypto";
import type { OperationName } from "../../src/operation-table.js";
import { WAIT_MS } from "../../src/till/orders.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { isFromFile } from "../records/held-ledger.js";
import { recordsService } from "../records/records.js";
import { type Unit, UnitRefusal, unitsService } from "../units/units.js";
import { catchUp } from "./tills.js";

const ID_PREFIX = "hub-";
/** The till's own record of a timeout normally comes first. */
const GRACE_S = 5;

interface OrderRow {
  id: string;
  unit_id: number;
  generation: number;
  uid: string;
  at: number;
  ending: string | null;
}

export interface OrderView {
  till: string;
  uid: string;
  /** "waiting" for the card, "done", or the till's reason why not, such as "timeout". */
  state: string;
}

export interface TillOrder {
  subject: string;
  till: Unit;
  /** The only card that may take it. */
  uid: string;
  by: string;
  operation: OperationName;
  /** Gives the operation's other arguments from the books as they are now, or throws if it is not due. */
  decide(): Promise<object>;
  /** Runs in the transaction that stores it, before the till hears of it. */
  onStored?(): void;
}

/** The subjects that a request is deciding on. */
const underWay = new WeakMap<Hub, Set<string>>();

export function followOrders(hub: Hub): void {
  underWay.set(hub, new Set());
  hub.service(recordsService).onRecord(({ unitId, record }) => {
    if (record.type !== "payment" || !record.id?.startsWith(ID_PREFIX) || record.outcome === "unconfirmed")
      return;
    // Only the till can say that it will not carry an order out.
    if (isFromFile(record)) return;
    const ending = record.outcome === "done" ? "done" : (record.reason ?? record.outcome);
    hub.db.run("UPDATE till_orders SET ending = ? WHERE id = ? AND unit_id = ?", ending, record.id, unitId);
  });
}

export function isUnderWay(hub: Hub, subject: string): boolean {
  return underWay.get(hub)?.has(subject) ?? false;
}

function lastOrder({ db }: Hub, subject: string): OrderRow | undefined {
  return db.get("SELECT * FROM till_orders WHERE subject = ?", subject);
}

export function orderView(hub: Hub, subject: string): OrderView | undefined {
  const row = lastOrder(hub, subject);
  if (!row) return undefined;
  const isLate = hub.now() - row.at > WAIT_MS / 1000 + GRACE_S;
  const state = row.ending ?? (isLate ? "no-word" : "waiting");
  return { till: hub.service(unitsService).get(row.unit_id).name, uid: row.uid, state };
}

export async function openOrder(
  hub: Hub,
  { subject, till, uid, by, operation, decide, onStored }: TillOrder,
): Promise<void> {
  const subjects = underWay.get(hub) as Set<string>;
  if (subjects.has(subject)) throw new Refusal(409, "Somebody is doing this just now.");
  subjects.add(subject);
  try {
    const earlier = lastOrder(hub, subject);
    let args = await decide();
    if (earlier && earlier.ending === null) {
      await endOrder(hub, earlier, by);
      args = await decide();
    }
    const id = ID_PREFIX + randomBytes(8).toString("hex");
    const sql = "REPLACE INTO till_orders VALUES (?, ?, ?, ?, ?, ?, NULL)";
    hub.db.transaction(() => {
      hub.db.run(sql, subject, id, till.id, till.generation, uid, hub.now());
      onStored?.();
    });
    await hub
      .service(unitsService)
      .request(till.id, operation, { ...args, uid, id }, by)
      .catch((error) => {
        // Without a reply it may be open all the same.
        if (error instanceof UnitRefusal && !["no-reply", "repeated"].includes(error.code))
          hub.db.run("DELETE FROM till_orders WHERE id = ?", id);
        throw error;
      });
  } finally {
    subjects.delete(subject);
  }
}

/** Afterwards its till will not carry it out, and the hub holds the records of whatever came of it. */
async function endOrder(hub: Hub, { id, unit_id, generation }: OrderRow, by: string): Promise<void> {
  const units = hub.service(unitsService);
  const till = units.get(unit_id);
  if (till.status === "active" && till.generation === generation) {
    if (!units.isOnline(till.id))
      throw new Refusal(
        409,
        `${till.name} was asked to do this, and went offline before it said how that ended. Bring it back online first.`,
      );
    await units.request(till.id, "cancel", { id }, by);
    await catchUp(hub, till);
  }
  hub.db.run("UPDATE till_orders SET ending = 'by-request' WHERE id = ? AND ending IS NULL", id);
}
