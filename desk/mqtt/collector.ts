/** Takes each unit's records once and in order, asks again for those it missed, and acknowledges what is safe. */

import type { Signer } from "../../src/admin/mqtt/signer.js";
import { checkInteger, messageOf } from "../../src/check.js";
import { objectIn } from "../files/json.js";
import { recordFromJson } from "../ledger/record-fields.js";
import { recordRange } from "../wording.js";
import type { Broker } from "./broker.js";
import type { Collection } from "./collector-file.js";
import { UnitDirectory, unitAndKind } from "./unit-directory.js";

const FIRST_ASK_MS = 2000;
const LONGEST_ASK_MS = 16_000;
/** Each acknowledgement is a record itself. */
const ACKNOWLEDGE_EVERY_MS = 600_000;
/** No record is as long, and each line must be one that can be read again. */
const MOST_RECORD_BYTES = 2048;
const MOST_WARNINGS = 1000;

export interface CollectorOptions {
  broker: Pick<Broker, "send" | "unitTopic">;
  collection: Collection;
  /** With it, exports are acknowledged. */
  signer?: Signer;
  onWarning(text: string): void;
}

/** When a unit is next asked for something. */
interface Pace {
  askAt: number;
  askAfterMs: number;
  lastSeq: number;
  /** The acknowledgement that awaits the unit's confirmation, or was last confirmed. */
  offeredSeq: number;
  offerAt: number;
}

export class Collector {
  readonly directory = new UnitDirectory();
  count = 0;
  readonly #options: CollectorOptions;
  readonly #paces = new Map<string, Pace>();
  readonly #warned = new Set<string>();

  constructor(options: CollectorOptions) {
    this.#options = options;
  }

  take(topic: string, payload: Buffer): void {
    const [unit, kind] = unitAndKind(topic);
    if (!unit || kind !== "ledger") return this.directory.take(topic, payload);
    try {
      this.#takeRecord(unit, payload);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.#warnOnce(`${unit}: a message is no record (${messageOf(error)}); check who may publish there`);
    }
  }

  /** Call it often. Gives the units that are online and not yet dealt with. */
  review(nowMs: number): string[] {
    this.#options.collection.sync();
    const online = [...this.directory.units].filter(([, { online }]) => online);
    return online.map(([unit]) => unit).filter((unit) => !this.#serve(unit, nowMs));
  }

  /** `after` is the record before this one among those that the unit holds, so it tells our loss from the unit's. */
  #takeRecord(unit: string, payload: Buffer): void {
    const { collection } = this.#options;
    const { ledger, after, ...fields } = objectIn(payload, MOST_RECORD_BYTES) ?? {};
    if (typeof ledger !== "string" || !/^[\dA-F]{16}$/.test(ledger) || "unit" in fields || "event" in fields)
      throw new RangeError("it names no ledger");
    const { seq } = recordFromJson(fields);
    const { lastSeq } = collection.held(unit, ledger);
    if (seq <= lastSeq || checkInteger("after", after, 0, seq - 1) > lastSeq) return;
    if (seq > lastSeq + 1) this.#warnOnce(`${unit} no longer holds ${recordRange(lastSeq + 1, seq - 1)}`);
    collection.append({ unit, ledger, ...fields });
    this.count++;
  }

  /** Gives whether there is nothing left to do for it. */
  #serve(unit: string, nowMs: number): boolean {
    const { broker, collection, signer } = this.#options;
    const ledger = this.directory.units.get(unit)?.state.ledger;
    if (!ledger) return false;
    const { lastSeq, lastMoneySeq } = collection.held(unit, ledger.id);
    const pace = this.#paceOf(`${unit} ${ledger.id}`, lastSeq, nowMs);
    const behind = lastSeq < ledger.lastSeq;
    const owed = signer !== undefined && lastMoneySeq > ledger.acknowledgedSeq;
    const unconfirmed = pace.offeredSeq > ledger.acknowledgedSeq;
    if (!behind && !(owed && (unconfirmed || nowMs >= pace.offerAt))) {
      pace.askAt = nowMs + (pace.askAfterMs = FIRST_ASK_MS);
      return true;
    }
    if (nowMs < pace.askAt && (behind || unconfirmed)) return false;
    if (behind)
      broker.send(broker.unitTopic(unit, "replay"), JSON.stringify({ ledger: ledger.id, after: lastSeq }));
    else if (signer) {
      broker.send(broker.unitTopic(unit, "acknowledge"), signer.sign({ ledger: ledger.id, seq: lastSeq }));
      if (unconfirmed && pace.askAfterMs === LONGEST_ASK_MS)
        this.#warnOnce(`${unit} does not take the acknowledgement; check that it has this site's key`);
      pace.offeredSeq = lastSeq;
      pace.offerAt = nowMs + ACKNOWLEDGE_EVERY_MS;
    }
    pace.askAt = nowMs + pace.askAfterMs;
    pace.askAfterMs = Math.min(LONGEST_ASK_MS, 2 * pace.askAfterMs);
    return false;
  }

  /** A unit whose records are coming needs no asking. */
  #paceOf(key: string, lastSeq: number, nowMs: number): Pace {
    const pace = this.#paces.get(key) ?? {
      askAt: 0,
      askAfterMs: FIRST_ASK_MS,
      lastSeq,
      offeredSeq: 0,
      offerAt: 0,
    };
    if (lastSeq > pace.lastSeq)
      Object.assign(pace, { lastSeq, askAt: nowMs + FIRST_ASK_MS, askAfterMs: FIRST_ASK_MS });
    this.#paces.set(key, pace);
    return pace;
  }

  #warnOnce(text: string): void {
    if (this.#warned.has(text)) return;
    if (this.#warned.size >= MOST_WARNINGS) this.#warned.clear();
    this.#warned.add(text);
    this.#options.onWarning(text);
  }
}
