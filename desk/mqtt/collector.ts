/** Takes each unit's records once and in order, asks again for those it missed, and acknowledges what is safe. */

import type { Signer } from "../../src/net/mqtt/signer.js";
import { checkInteger, messageOf } from "../../src/check.js";
import type { Fields } from "../../src/core/events.js";
import { objectIn } from "../files/json.js";
import { nextLedgerId } from "../ledger/identity.js";
import { recordFromJson } from "../ledger/record-fields.js";
import { ORIGIN_FIELDS } from "../ledger/source.js";
import { recordRange } from "../wording.js";
import type { Broker } from "./broker.js";
import { type CollectorFile, digestOfLine } from "./collector-file.js";
import { Pass } from "./pass.js";
import { UnitDirectory, unitAndKind } from "./unit-directory.js";

const FIRST_ASK_MS = 2000;
const MAX_ASK_MS = 16_000;
/** Acknowledgements are spaced out, as each adds a record to the unit's ledger. */
const ACKNOWLEDGE_EVERY_MS = 600_000;
/** Above the longest real record. It keeps each line short enough for `CollectorFile` to read back. */
export const MAX_RECORD_BYTES = 2048;
/** So many records that the file holds are asked for again, to learn whether the unit still has the same. */
const RECORDS_COMPARED = 32;
const MAX_WARNINGS = 1000;
/** A record that differs from the one held is compared with every branch, and a stolen unit could make ever more. */
const MAX_BRANCHES = 100;

/** Where a collector keeps records: a `CollectorFile`, or the hub's database. */
export type RecordStore = Pick<CollectorFile, "held" | "append" | "sync">;

/** Lets a unit erase its payments up to `seq`. A unit of an earlier release is given no digest. */
export interface Acknowledgement {
  ledger: string;
  seq: number;
  digest?: number;
  ledgerId?: string;
}

export interface CollectorOptions {
  broker: Pick<Broker, "send" | "unitTopic">;
  file: RecordStore;
  /** If given, the collector acknowledges the payments that it has stored. */
  signer?: Signer;
  /** Carries acknowledgements to the units that a hub runs, which ignore those of `signer`. */
  acknowledgeAsHub?(unit: string, acknowledgement: Acknowledgement): void;
  onWarning(text: string): void;
}

export class Collector {
  readonly directory = new UnitDirectory();
  /** The records that were added to the file. */
  count = 0;
  /** Grows whenever a unit gets further, also through records that the file holds already. */
  progress = 0;
  readonly #options: CollectorOptions;
  readonly #passes = new Map<string, Pass>();
  /** The units that have ignored an acknowledgement. To hear them again is no progress. */
  readonly #refusing = new Set<string>();
  readonly #warned = new Set<string>();

  constructor(options: CollectorOptions) {
    this.#options = options;
  }

  take(topic: string, payload: Buffer): void {
    const [unit, kind] = unitAndKind(topic);
    // A unit that connects anew may have been restored from a copy meanwhile.
    if (unit && kind === "availability") this.startOver(unit);
    if (unit && kind === "ledger") this.takeRecord(unit, objectIn(payload, MAX_RECORD_BYTES) ?? {});
    else this.directory.take(topic, payload);
  }

  /** Takes a message of the `ledger` topic that has been parsed. */
  takeRecord(unit: string, message: Fields): void {
    try {
      this.#place(unit, message);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.#warnOnce(`${unit}: a message is no record (${messageOf(error)}); check who may publish there`);
    }
  }

  /** Forgets what the unit has sent so far, so that none of it is acknowledged until it is heard again. */
  startOver(unit: string): void {
    this.#passes.delete(unit);
  }

  /** Sends the requests that are due; call it often. Returns the online units that are not yet caught up. */
  review(nowMs: number): string[] {
    this.#options.file.sync();
    const online = [...this.directory.units].filter(([, { online }]) => online);
    return online.map(([unit]) => unit).filter((unit) => !this.#serve(unit, nowMs));
  }

  /**
   * `after` is the unit's previous record. It distinguishes a message we missed from records the unit has
   * dropped.
   */
  #place(unit: string, message: Fields): void {
    const { file } = this.#options;
    const { ledger, after: given, ...fields } = message;
    const isLabelled = [...ORIGIN_FIELDS, "event"].some((name) => name in fields);
    if (typeof ledger !== "string" || !/^[\dA-F]{16}$/.test(ledger) || isLabelled)
      throw new RangeError("it names no ledger");
    const record = recordFromJson(fields);
    const { seq } = record;
    const after = checkInteger("after", given, 0, seq - 1);
    const held = file.held(unit, ledger);
    const pass = this.#passes.get(unit)?.ledger === ledger ? this.#passes.get(unit) : undefined;
    const { lastSeq } = held;
    const place = held.placeFor(seq, digestOfLine(fields));
    if (after > held.lastSeq) return;
    if (place && place.branch >= MAX_BRANCHES)
      throw new RangeError(`its ledger has been rewritten ${MAX_BRANCHES} times`);
    if (place?.forkOf !== undefined && pass && !pass.isWhole(after)) return pass.restartAfter(0);
    if (place) {
      if (place.forkOf !== undefined)
        this.#warnOnce(
          `${unit} has other records from number ${seq} on, as after a restore; both sets are kept`,
        );
      else if (seq > lastSeq + 1)
        this.#warnOnce(`${unit} no longer holds ${recordRange(lastSeq + 1, seq - 1)}`);
      const ledgerId = nextLedgerId(held.ledgerId, record);
      file.append({
        unit,
        ledger,
        ...fields,
        ledgerId,
        branch: place.branch || undefined,
        forkOf: place.forkOf,
      });
      this.count++;
    }
    if (place || (pass && after === pass.heardSeq && !this.#refusing.has(unit))) this.progress++;
    pass?.hear(record, after);
  }

  /** Sends this unit's next request if it is due. Returns true if the unit is caught up. */
  #serve(unit: string, nowMs: number): boolean {
    const { broker, file } = this.#options;
    const { ledger, mode } = this.directory.units.get(unit)?.state ?? {};
    if (!ledger) return false;
    const acknowledge = this.#acknowledgerOf(unit);
    const { id, lastSeq, acknowledgedSeq } = ledger;
    const held = file.held(unit, id);
    let pass = this.#passes.get(unit);
    if (pass?.ledger !== id || pass.heardSeq > lastSeq) {
      pass = new Pass(id, Math.max(0, Math.min(held.lastSeq, lastSeq) - RECORDS_COMPARED));
      this.#passes.set(unit, pass);
    }
    // Every payment that an acknowledgement frees must have been heard in this pass.
    if (acknowledge && (mode === "till" || held.hasMoney) && pass.startsAfter > acknowledgedSeq)
      pass.restartAfter(acknowledgedSeq);

    const { timer, heardSeq, receipt } = pass;
    // No request is needed while the unit's records are still arriving.
    if (heardSeq > timer.heardSeq) Object.assign(timer, { askAt: nowMs + FIRST_ASK_MS, askAfterMs: 0 });
    timer.heardSeq = heardSeq;
    const behind = heardSeq < lastSeq;
    const owed = acknowledge !== undefined && receipt.lastMoneySeq > acknowledgedSeq;
    const unconfirmed = timer.offeredSeq > acknowledgedSeq;
    if (!behind && !(owed && (unconfirmed || nowMs >= timer.offerAt))) {
      Object.assign(timer, { askAt: nowMs + FIRST_ASK_MS, askAfterMs: 0 });
      return true;
    }
    if (nowMs < timer.askAt && (behind || unconfirmed)) return false;
    if (behind)
      broker.send(broker.unitTopic(unit, "replay"), JSON.stringify({ ledger: id, after: heardSeq }));
    else if (acknowledge) {
      const proof = ledger.checksDigest && {
        digest: receipt.digest(acknowledgedSeq),
        ledgerId: held.ledgerId,
      };
      acknowledge({ ledger: id, seq: heardSeq, ...proof });
      if (unconfirmed && timer.askAfterMs === MAX_ASK_MS) {
        this.#warnOnce(`${unit} does not take the acknowledgement; check that it has this site's key`);
        // The digest is wrong too if a record has been damaged since it was heard.
        this.#passes.delete(unit);
        this.#refusing.add(unit);
      }
      timer.offeredSeq = heardSeq;
      timer.offerAt = nowMs + ACKNOWLEDGE_EVERY_MS;
    }
    timer.askAfterMs = Math.min(MAX_ASK_MS, 2 * timer.askAfterMs || FIRST_ASK_MS);
    timer.askAt = nowMs + timer.askAfterMs;
    return false;
  }

  #acknowledgerOf(unit: string): ((acknowledgement: Acknowledgement) => void) | undefined {
    const { broker, signer, acknowledgeAsHub } = this.#options;
    const { hub }: Fields = this.directory.units.get(unit)?.state ?? {};
    if (hub === true) return acknowledgeAsHub && ((it) => acknowledgeAsHub(unit, it));
    return signer && ((it) => broker.send(broker.unitTopic(unit, "acknowledge"), signer.sign(it)));
  }

  #warnOnce(text: string): void {
    if (this.#warned.has(text)) return;
    if (this.#warned.size >= MAX_WARNINGS) this.#warned.clear();
    this.#warned.add(text);
    this.#options.onWarning(text);
  }
}
