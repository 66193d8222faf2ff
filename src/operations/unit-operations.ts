import { checkBoolean, checkInteger } from "../check.js";
import { Refusal } from "../core/application.js";
import { credentialFor } from "../core/enrolment.js";
import { type Fields, describeRecord, readRecords } from "../core/events.js";
import { ledgerDigest } from "../core/money-digest.js";
import { orElse } from "../core/storage.js";
import { Door } from "../door/door.js";
import { formatUid } from "../mifare/uid.js";
import { runAtOnce } from "../steps.js";
import { elapsedMs } from "../ticks.js";
import { Till } from "../till/till.js";
import { formatDate, formatInstant, formatMinute } from "../time/dates.js";
import { localTime } from "../time/zone.js";
import type { Arguments } from "./arguments.js";
import { MAX_WAIT_SECONDS } from "./event-feed.js";
import { type Call, ITEMS_PER_SLICE, MAX_ITEMS, operations } from "./operation.js";
import type { Slices } from "./slices.js";
import { openPayment } from "./till-operations.js";
import { checkUnlockSeconds } from "../door/timetable.js";

export const RECORDS_PER_PAGE = 32;
/** A card that arrives during a download waits for this, and for the record that runs over it. */
const LEDGER_SLICE_MS = 8;

function doorStatus(door: Door, { controller, role }: Call): Fields {
  const master = door.masterUid === undefined ? null : formatUid(door.masterUid);
  return {
    open: controller.unit.doorContact.active,
    lockdown: door.lockdown,
    unlockedSeconds: door.unlockedSeconds,
    machine: controller.unit.settings.relayMode !== "pulse",
    // At a door that trusts UIDs, this is as good as the card.
    master: role === "admin" ? master : undefined,
  };
}

function tillStatus(till: Till, { controller, role }: Call): Fields {
  const { cashierPayouts, cashierTransfers } = controller.unit.settings;
  return {
    operation: openPayment(till) ?? null,
    unsettled: till.books.pending.length,
    obstacle: till.orders.obstacle ?? null,
    needsClock: till.datedCards.refused,
    mayPayOut: role === "admin" || cashierPayouts === "on",
    mayTransfer: role === "admin" || cashierTransfers === "on",
  };
}

function getStatus(call: Call): Fields {
  const { controller } = call;
  const { unit, application } = controller;
  const { storage, clock, configuration } = unit;
  const seconds = clock.unixSeconds;
  const local = seconds === undefined ? undefined : localTime(configuration.zone, seconds);
  const ledgerStatus = (): Fields => {
    const { firstSeq, nextSeq, acknowledgedSeq, moneyUsage } = storage.ledger;
    return { firstSeq, lastSeq: nextSeq - 1, acknowledgedSeq, moneyUsage, checksDigest: true };
  };
  return {
    mode: unit.settings.mode,
    firmware: { version: unit.board.build.version, layout: unit.board.build.layout },
    released: unit.relay.released,
    enrolling: controller.enrolling,
    alarms: [...unit.alarms.active],
    problems: unit.problems,
    reader: { model: unit.driver.model, up: !unit.supervisor.down, noisy: unit.driver.noisy },
    time: seconds === undefined ? null : formatInstant(seconds),
    localTime: local ? `${formatDate(local.day)} ${formatMinute(local.minute)}` : null,
    cards: orElse<Fields | null>(() => {
      const { count, capacity, revocations } = storage.cards;
      return { count, capacity, revokedHere: revocations?.count ?? 0 };
    }, null),
    ledger: orElse<Fields | null>(ledgerStatus, null),
    door: application instanceof Door ? doorStatus(application, call) : undefined,
    till: application instanceof Till ? tillStatus(application, call) : undefined,
  };
}

function getHealth({ controller: { unit, application }, network }: Call): Fields {
  const { alarms, problems } = unit;
  const obstacle = application instanceof Till ? application.orders.obstacle : undefined;
  if (obstacle) problems.push(`the till takes no payments: ${obstacle}`);
  if (application instanceof Till && application.datedCards.refused)
    problems.push("the clock is not set, so cards with dates or a schedule cannot pay: set the clock");
  if (credentialFor(unit.settings) === "door" && !unit.keysFor("door"))
    problems.push('this secure door has no key: send it with "wicket keys"');
  const revocations = orElse(() => unit.storage.counters.revocations, undefined);
  if (revocations && revocations.count >= revocations.capacity)
    problems.push("no more revocations can be kept, so a new list would end further ones: remove old cards");
  const listError = network?.mqtt.status.listError;
  if (listError) problems.push(`the site's card list was refused: ${listError}`);
  return { ok: alarms.active.length + problems.length === 0, alarms: [...alarms.active], problems };
}

/** `next` is the `from` of the next page, if there is one. */
function readLedger(
  { controller }: Call,
  { from, backward = false, limit = RECORDS_PER_PAGE }: Arguments,
): Fields {
  const max = checkInteger("limit", limit, 1, RECORDS_PER_PAGE);
  const records: Fields[] = [];
  const options = { from: from as number | undefined, backward: checkBoolean("backward", backward) };
  for (const record of readRecords(controller.unit.storage.ledger, options)) {
    if (records.length === max) return { records, next: record.seq };
    records.push(describeRecord(record));
  }
  return { records };
}

/** Keeps one reader open throughout, as each new one would check its first sector again. */
function* streamLedger(
  { controller }: Call,
  { from, backward, limit = MAX_ITEMS }: Arguments,
): Generator<string> {
  const max = checkInteger("limit", limit, 1, MAX_ITEMS);
  const { ledger } = controller.unit.storage;
  const texts = ['{"records":['];
  const { timers } = controller.unit.board;
  let [sent, since] = [0, timers.ticks()];
  for (const record of readRecords(ledger, { from: from as number, backward: backward as boolean })) {
    if (sent === max) return yield `${texts.join("")}],"next":${record.seq}}`;
    texts.push((sent > 0 ? "," : "") + JSON.stringify(describeRecord(record)));
    sent++;
    if (texts.length < ITEMS_PER_SLICE && elapsedMs(since, timers.ticks()) < LEDGER_SLICE_MS) continue;
    yield texts.splice(0).join("");
    since = timers.ticks();
  }
  yield `${texts.join("")}]}`;
}

/** Declares that the records up to `seq` have been exported, so the ledger may erase them. */
function acknowledgeExport({ controller, by }: Call, args: Arguments): void {
  const { storage, recorder } = controller.unit;
  const seq = checkInteger("seq", args.seq, 0, storage.ledger.nextSeq - 1);
  const ledgerId = args.ledgerId as string | undefined;
  if (ledgerId !== undefined && !(typeof ledgerId === "string" && /^[\dA-F]{8}$/.test(ledgerId)))
    throw new RangeError("ledgerId must be 8 hex digits in upper case");
  const digest = args.digest === undefined ? undefined : checkInteger("digest", args.digest, 0, 0xffffffff);
  if (seq <= storage.ledger.acknowledgedSeq) return;
  if (digest !== undefined && digest !== ledgerDigest(storage.ledger, seq))
    throw new Refusal("that export does not end as this ledger does: export it again");
  storage.ledger.acknowledge(seq);
  runAtOnce(storage.prepareLedger());
  recorder.note({ type: "admin", action: "export-acknowledged", by, detail: `up to ${seq}`, ledgerId });
}

function awaitEvents({ feed, role }: Call, { after, wait = 0 }: Arguments): Slices<Generator<string>> {
  return feed.read(after, 1000 * checkInteger("wait", wait, 0, MAX_WAIT_SECONDS), role);
}

function* readEvents(call: Call, args: Arguments): Slices<unknown> {
  return JSON.parse([...(yield* awaitEvents(call, args))].join(""));
}

export const UNIT_OPERATIONS = operations({
  getStatus: { method: "GET", path: "/api/status", role: "cashier", run: getStatus },
  getHealth: { method: "GET", path: "/api/health", role: "cashier", run: getHealth },
  readEvents: {
    method: "GET",
    path: "/api/events",
    role: "cashier",
    query: { after: "string", wait: "integer" },
    slices: readEvents,
    awaitStream: awaitEvents,
  },
  readLedger: {
    method: "GET",
    path: "/api/ledger",
    role: "admin",
    query: { from: "integer", backward: "boolean", limit: "integer" },
    run: readLedger,
    stream: streamLedger,
  },
  acknowledgeExport: {
    method: "POST",
    path: "/api/ledger/acknowledge",
    role: "admin",
    fields: ["seq", "digest", "ledgerId"],
    run: acknowledgeExport,
  },
  unlock: {
    method: "POST",
    path: "/api/door/unlock",
    role: "admin",
    fields: ["seconds"],
    run: ({ controller, by }, { seconds }) =>
      controller.door.unlockRemotely(by, seconds === undefined ? undefined : checkUnlockSeconds(seconds)),
  },
  lock: {
    method: "POST",
    path: "/api/door/lock",
    role: "admin",
    run: ({ controller, by }) => controller.door.lockNow(by),
  },
  setLockdown: {
    method: "PUT",
    path: "/api/door/lockdown",
    role: "admin",
    fields: ["on"],
    run: ({ controller, by }, { on }) => controller.door.setLockdown(checkBoolean("on", on), by),
  },
});
