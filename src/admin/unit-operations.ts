import { checkBoolean, checkInteger } from "../check.js";
import { type Fields, describeRecord, readRecords } from "../core/events.js";
import { orElse } from "../core/storage.js";
import { Door } from "../door/door.js";
import { formatUid } from "../mifare/uid.js";
import { Till } from "../till/till.js";
import { formatDate, formatInstant, formatMinute } from "../time/dates.js";
import { localTime } from "../time/zone.js";
import type { Arguments, Call, Operation } from "./operation.js";
import { statusToJson } from "./till-operations.js";

export const RECORDS_PER_PAGE = 32;

function doorStatus(door: Door, open: boolean): Fields {
  return {
    open,
    lockdown: door.lockdown,
    master: door.masterUid === undefined ? null : formatUid(door.masterUid),
  };
}

function tillStatus({ orders, books }: Till): Fields {
  const { current } = orders;
  const outcome = books.awaited ? "unconfirmed" : "waiting";
  return {
    operation: statusToJson(current && { ...current.order, uid: current.uid, outcome }) ?? null,
    unsettled: books.pending.length,
    obstacle: orders.obstacle ?? null,
  };
}

function getStatus({ controller }: Call): Fields {
  const { unit, application } = controller;
  const { storage, clock, configuration } = unit;
  const seconds = clock.unixSeconds;
  const local = seconds === undefined ? undefined : localTime(configuration.zone, seconds);
  const ledgerStatus = (): Fields => {
    const { firstSeq, nextSeq, acknowledgedSeq, moneyUsage } = storage.ledger;
    return { firstSeq, lastSeq: nextSeq - 1, acknowledgedSeq, moneyUsage };
  };
  return {
    mode: unit.settings.mode,
    released: unit.relay.released,
    enrolling: controller.enrolling,
    alarms: [...unit.alarms.active],
    problems: unit.problems,
    reader: { model: unit.driver.model, up: !unit.keeper.down, noisy: unit.driver.noisy },
    time: seconds === undefined ? null : formatInstant(seconds),
    localTime: local ? `${formatDate(local.day)} ${formatMinute(local.minute)}` : null,
    cards: orElse<Fields | null>(
      () => ({ count: storage.cards.count, capacity: storage.cards.capacity }),
      null,
    ),
    ledger: orElse<Fields | null>(ledgerStatus, null),
    door: application instanceof Door ? doorStatus(application, unit.doorContact.active) : undefined,
    till: application instanceof Till ? tillStatus(application) : undefined,
  };
}

/** `next` is the `from` of the next page, if there is one. */
function readLedger(
  { controller }: Call,
  { from, backward = false, limit = RECORDS_PER_PAGE }: Arguments,
): Fields {
  const most = checkInteger("limit", limit, 1, RECORDS_PER_PAGE);
  const records: Fields[] = [];
  const options = { from: from as number | undefined, backward: checkBoolean("backward", backward) };
  for (const record of readRecords(controller.unit.storage.ledger, options)) {
    if (records.length === most) return { records, next: record.seq };
    records.push(describeRecord(record));
  }
  return { records };
}

/** The records up to `seq` are safe elsewhere, and may give way. */
function acknowledgeExport({ controller, by }: Call, args: Arguments): void {
  const { storage, journal } = controller.unit;
  const seq = checkInteger("seq", args.seq, 0, storage.ledger.nextSeq - 1);
  if (seq <= storage.ledger.acknowledgedSeq) return;
  storage.ledger.acknowledge(seq);
  storage.prepareLedger();
  journal.note({ type: "admin", action: "export-acknowledged", by, detail: `up to ${seq}` });
}

export const UNIT_OPERATIONS = Object.freeze({
  getStatus,
  readLedger,
  acknowledgeExport,
  unlock: ({ controller, by }) => controller.door.unlockRemotely(by),
  setLockdown: ({ controller, by }, { on }) => controller.door.setLockdown(checkBoolean("on", on), by),
} satisfies Record<string, Operation>);
