/** Takes in a ledger that was exported, collected or read from a board. Doing so twice adds nothing. */

import { setImmediate as nextTurn } from "node:timers/promises";
import { InputError } from "../../desk/errors.js";
import { idFromDigest, identified } from "../../desk/ledger/identity.js";
import type { LedgerSource, SourcedRecord } from "../../desk/ledger/source.js";
import { digestOfLine } from "../../desk/mqtt/collector-file.js";
import { describeRecord } from "../../src/core/events.js";
import { isUnitName } from "../../src/net/mqtt/topics.js";
import { nameOnBroker } from "../broker/broker.js";
import type { Hub } from "../hub.js";
import { type Unit, unitsService } from "../units/units.js";
import { disputesService } from "./disputes.js";
import { EXPORT_PREFIX, isDistinctive } from "./held-ledger.js";
import { recordsService } from "./records.js";

const PER_TRANSACTION = 1000;
/** A collector's records are stored once so many have been read. */
const MAX_WAITING = 20_000;

export interface Taken {
  read: number;
  added: number;
}

function tillIn(records: SourcedRecord[]): number | undefined {
  const tills = records.map((record) => ("till" in record ? record.till : 0));
  return tills.findLast((till) => till > 0);
}

function ownerOf(hub: Hub, records: SourcedRecord[], presumed: Unit | undefined): Unit {
  const units = hub.service(unitsService);
  const [{ unit: name }, till] = [records[0], tillIn(records)];
  const named = isUnitName(name)
    ? (units.find(name) ?? units.all().find((it) => nameOnBroker(it.name) === name))
    : undefined;
  const known = named ?? (till === undefined ? undefined : units.withTillId(till));
  if (known) return known;
  if (isUnitName(name)) return units.addFormer(name, till ? "till" : "door", till);
  if (till) return units.addFormer(`till-${till}`, "till", till);
  if (presumed) return presumed;
  throw new InputError(
    "its records do not say which unit they are from; choose Take in an export on that unit's page",
  );
}

/** Never that of a unit's own ledger. An export names none, so those that begin alike get the same name. */
function ledgerNameOf(records: SourcedRecord[]): string {
  const first = records.find(isDistinctive) ?? records[0];
  const name = records[0].ledger ?? idFromDigest(digestOfLine(describeRecord(first)));
  return name.startsWith(EXPORT_PREFIX) ? name : EXPORT_PREFIX + name;
}

/** `presumed` gets the records that name neither a unit nor a till. */
export async function takeIn(hub: Hub, source: LedgerSource, presumed?: Unit): Promise<Taken> {
  const taken = { read: 0, added: 0 };
  const owners = new Set<number>();
  const store = async (run: SourcedRecord[]): Promise<void> => {
    const [{ id }, ledger] = [ownerOf(hub, run, presumed), ledgerNameOf(run)];
    owners.add(id);
    for (let at = 0; at < run.length; at += PER_TRANSACTION) {
      const part = run.slice(at, at + PER_TRANSACTION).map(describeRecord);
      taken.added += hub.service(recordsService).add(id, ledger, part);
      await nextTurn();
    }
  };
  const runs = new Map<string, SourcedRecord[]>();
  const storeAll = async (isDue: (run: SourcedRecord[]) => boolean): Promise<void> => {
    for (const [key, run] of runs) if (isDue(run) && runs.delete(key)) await store(run);
  };
  try {
    for await (const batch of identified(source, () => undefined)) {
      for (const record of batch) {
        const key = `${record.unit} ${record.ledger}`;
        const run = runs.get(key) ?? [];
        // Exports that were joined into one file each begin anew.
        if (record.ledger === undefined && record.seq <= (run.at(-1)?.seq ?? 0)) await store(run.splice(0));
        runs.set(key, run);
        run.push(record);
        if (++taken.read % MAX_WAITING === 0) await storeAll(([first]) => first.ledger !== undefined);
      }
    }
  } finally {
    // What stands before a damaged line is good.
    await storeAll(() => true).finally(() =>
      owners.forEach((id) => hub.service(disputesService).lookAgain(id)),
    );
  }
  return taken;
}
