/** Sends the ledger's records in order, over one connection, and again from wherever a collector asks. */

import { checkInteger } from "../../check.js";
import { describeRecord, readRecords } from "../../core/events.js";
import { orElse } from "../../core/storage.js";
import type { Unit } from "../../core/unit.js";
import type { StoredRecord } from "../../model/records.js";
import { elapsedMs } from "../../ticks.js";
import { encodeUtf8 } from "../../utf8.js";
import { parseFlatJson } from "./flat-json.js";
import type { LedgerCursor } from "./ledger-cursor.js";
import type { Link } from "./link.js";
import { Signer } from "./signer.js";

const MAX_UNCONFIRMED = 8;
const CONFIRM_WITHIN_MS = 60_000;
/** Each replay begins by checking a sector of the ledger. */
const BETWEEN_REPLAYS_MS = 1000;
/** Records wait for a tap to end, but not for a card that cannot be read and stays. */
const MAX_TAP_MS = 5000;
const REPLAY_FIELDS: readonly string[] = Object.freeze(["ledger", "after"]);

export class LedgerPublisher {
  readonly #unit: Unit;
  readonly #link: Link;
  readonly #cursor: LedgerCursor;
  readonly #unconfirmed: { id: number; seq: number; sentAt: number; confirmed: boolean }[] = [];
  #records: Generator<StoredRecord> | undefined;
  #sent: number;
  /** The ledger's `nextSeq` when a reader last ran out. Damage at its end leaves `#sent` short of it. */
  #readUpTo = 0;
  #replayedAt: number | undefined;
  #betweenTapsAt: number;

  constructor(unit: Unit, link: Link, cursor: LedgerCursor) {
    this.#unit = unit;
    this.#link = link;
    this.#cursor = cursor;
    this.#sent = cursor.published;
    this.#betweenTapsAt = unit.board.timers.ticks();
  }

  /** Gives whether it did anything. */
  send(): boolean {
    const { storage, field, supervisor, board } = this.#unit;
    const now = board.timers.ticks();
    if (this.#unconfirmed.length > 0 && elapsedMs(this.#unconfirmed[0].sentAt, now) > CONFIRM_WITHIN_MS)
      throw new Error("the broker does not confirm records");
    if (field.betweenTaps || supervisor.down) this.#betweenTapsAt = now;
    const maySend = this.#betweenTapsAt === now || Math.abs(elapsedMs(this.#betweenTapsAt, now)) > MAX_TAP_MS;
    const nextSeq = orElse(() => storage.ledger.nextSeq, 0);
    if (this.#sent + 1 >= nextSeq || this.#readUpTo === nextSeq) this.#records = undefined;
    else if (this.#cursor.id && this.#unconfirmed.length < MAX_UNCONFIRMED && maySend) {
      this.#sendNext(nextSeq, now);
      return true;
    }
    return false;
  }

  /** A PUBACK moves the cursor, and nothing else: the ledger keeps money until a collector has it. */
  confirm(id: number | undefined): void {
    const unconfirmed = this.#unconfirmed;
    for (const it of unconfirmed) it.confirmed ||= it.id === id;
    while (unconfirmed[0]?.confirmed) {
      this.#cursor.published = Math.max(this.#cursor.published, unconfirmed[0].seq);
      unconfirmed.shift();
    }
  }

  /** Throws a RangeError for a malformed request. */
  replay(payload: Uint8Array): void {
    const request = parseFlatJson(payload, REPLAY_FIELDS);
    const after = checkInteger("after", request.after, 0, 0xffffffff);
    const now = this.#unit.board.timers.ticks();
    const tooSoon =
      this.#replayedAt !== undefined && Math.abs(elapsedMs(this.#replayedAt, now)) < BETWEEN_REPLAYS_MS;
    if (tooSoon || request.ledger !== this.#cursor.id || after >= this.#sent) return;
    this.#replayedAt = now;
    this.#sent = after;
    this.#readUpTo = 0;
    this.#records = undefined;
  }

  #sendNext(nextSeq: number, now: number): void {
    this.#records ??= readRecords(this.#unit.storage.ledger, { from: this.#sent + 1 });
    const { done, value: record } = this.#records.next();
    if (done) {
      this.#records = undefined;
      this.#readUpTo = nextSeq;
      return;
    }
    const fields = describeRecord(record);
    fields.ledger = this.#cursor.id;
    fields.after = this.#sent;
    const link = this.#link;
    const { board, configuration } = this.#unit;
    const json = encodeUtf8(JSON.stringify(fields));
    // On a topic of its own, as collectors keep every field of a record.
    if (link.settings.hub && configuration.keys?.own) {
      const signer = new Signer(board.cipher, configuration.keys, "record");
      link.publish(link.topic("signed-ledger"), signer.signBytes(json), "once");
    }
    const id = link.publish(link.topic("ledger"), json, "confirmed");
    this.#unconfirmed.push({ id, seq: record.seq, sentAt: now, confirmed: false });
    this.#sent = record.seq;
  }
}
