/** The tills in service, and whether the hub has all that they have recorded. */

import { setTimeout as sleep } from "node:timers/promises";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { lastSeqHeld } from "../records/held-ledger.js";
import type { Staff } from "../roles.js";
import { type Unit, unitsService } from "../units/units.js";

const CATCH_UP_MS = 15_000;
const LOOK_EVERY_MS = 25;

/** A place in a till's present ledger. */
export interface LedgerEnd {
  /** The ledger's name on MQTT. */
  name: string;
  lastSeq: number;
}

export function tillsOf(hub: Hub): Unit[] {
  return hub
    .service(unitsService)
    .all()
    .filter(({ kind, status }) => kind === "till" && status === "active");
}

export function tillWithId(hub: Hub, id: number): Unit {
  const till = tillsOf(hub).find((it) => it.id === id);
  if (!till) throw new Refusal(404, "There is no such till.", "till");
  return till;
}

export function tillViews(hub: Hub): { id: number; name: string; online: boolean }[] {
  return tillsOf(hub).map(({ id, name }) => ({ id, name, online: hub.service(unitsService).isOnline(id) }));
}

/** Who acts, as a till's ledger gives it. */
export function byHub({ name }: Staff): string {
  return `hub ${name}`;
}

/** Asks the till where its ledger ends, and waits until the hub holds that much. */
export async function catchUp(hub: Hub, till: Unit): Promise<LedgerEnd> {
  const units = hub.service(unitsService);
  const contact = units.contactOf(till);
  // A till of the first release answers no such request, but its state says as much.
  const { ledger } = contact.signs
    ? await units.request<{ ledger?: { lastSeq: number } }>(till.id, "getStatus")
    : (contact.state ?? {});
  const name = contact.state?.ledger?.id;
  if (!ledger || !name) throw new Refusal(409, `${till.name} cannot read its ledger.`);
  const deadline = performance.now() + CATCH_UP_MS;
  while (lastSeqHeld(hub.db, till.id, name) < ledger.lastSeq) {
    if (performance.now() > deadline || !contact.online)
      throw new Refusal(409, `${till.name} is still sending its records. Try again in a minute.`);
    await sleep(LOOK_EVERY_MS);
  }
  return { name, lastSeq: ledger.lastSeq };
}

export async function catchUpOnline(hub: Hub): Promise<void> {
  const units = hub.service(unitsService);
  await Promise.all(tillsOf(hub).flatMap((till) => (units.isOnline(till.id) ? catchUp(hub, till) : [])));
}
