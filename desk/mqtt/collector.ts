/** Takes each unit's records once and in order, asks again for those it missed, and acknowledges what is safe. */

import type { Signer } from "../../src/net/mqtt/signer.js";
import { checkInteger, messageOf } from "../../src/check.js";
import { objectIn } from "../files/json.js";
import { recordFromJson } from "../ledger/record-fields.js";
import { recordRange } from "../wording.js";
import type { Broker } from "./broker.js";
import type { CollectorFile } from "./collector-file.js";
import { UnitDirectory, unitAndKind } from "./unit-directory.js";

const FIRST_ASK_MS = 2000;
const MAX_ASK_MS = 16_000;
/** Acknowledgements are spaced out, as each adds a record to the unit's ledger. */
const ACKNOWLEDGE_EVERY_MS = 600_000;
/** Above the longest real record. It keeps each line short enough for `CollectorFile` to read back. */
const MAX_RECORD_BYTES = 2048;
const MAX_WARNINGS = 1000;

export interface CollectorOptions {
  broker: Pick<Broker, "send" | "unitTopic">;
  file: CollectorFile;
  /** If given, the collector acknowledges the payments that it has stored. */
  signer?: Signer;
  onWarning(text: string): void;
}

/** When a unit is next sent a replay request or an acknowledgement, with exponential backoff. */
interface RequestTimer {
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
  readonly #timers = new Map<string, RequestTimer>();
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
  #takeRecord(unit: string, payload: Buffer): void {
    const { file } = this.#options;
    const { ledger, after, ...fields } = objectIn(payload, MAX_RECORD_BYTES) ?? {};
    if (typeof ledger !== "string" || !/^[\dA-F]{16}$/.test(ledger) || "unit" in fields || "event" in fields)
      throw new RangeError("it names no ledger");
    const { seq } = recordFromJson(fields);
    const { lastSeq } = file.held(unit, ledger);
    if (seq <= lastSeq || checkInteger("after", after, 0, seq - 1) > lastSeq) return;
    if (seq > lastSeq + 1) this.#warnOnce(`${unit} no longer holds ${recordRange(lastSeq + 1, seq - 1)}`);
    file.append({ unit, ledger, ...fields });
    this.count++;
  }

  /** Sends this unit's next request if it is due. Returns true if the unit is caught up. */
  #serve(unit: string, nowMs: number): boolean {
    const { broker, file, signer } = this.#options;
    const ledger = this.directory.units.get(unit)?.state.ledger;
    if (!ledger) return false;
    const { lastSeq, lastMoneySeq } = file.held(unit, ledger.id);
    const timer = this.#timerOf(`${unit} ${ledger.id}`, lastSeq, nowMs);
    const behind = lastSeq < ledger.lastSeq;
    const owed = signer !== undefined && lastMoneySeq > ledger.acknowledgedSeq;
    const unconfirmed = timer.offeredSeq > ledger.acknowledgedSeq;
    if (!behind && !(owed && (unconfirmed || nowMs >= timer.offerAt))) {
      timer.askAt = nowMs + (timer.askAfterMs = FIRST_ASK_MS);
      return true;
    }
    if (nowMs < timer.askAt && (behind || unconfirmed)) return false;
    if (behind)
      broker.send(broker.unitTopic(unit, "replay"), JSON.stringify({ ledger: ledger.id, after: lastSeq }));
    else if (signer) {
      broker.send(broker.unitTopic(unit, "acknowledge"), signer.sign({ ledger: ledger.id, seq: lastSeq }));
      if (unconfirmed && timer.askAfterMs === MAX_ASK_MS)
        this.#warnOnce(`${unit} does not take the acknowledgement; check that it has this site's key`);
      timer.offeredSeq = lastSeq;
      timer.offerAt = nowMs + ACKNOWLEDGE_EVERY_MS;
    }
    timer.askAt = nowMs + timer.askAfterMs;
    timer.askAfterMs = Math.min(MAX_ASK_MS, 2 * timer.askAfterMs);
    return false;
  }

  /** Postpones the next request while the unit's records are still arriving. */
  #timerOf(key: string, lastSeq: number, nowMs: number): RequestTimer {
    const timer = this.#timers.get(key) ?? {
      askAt: 0,
      askAfterMs: FIRST_ASK_MS,
      lastSeq,
      offeredSeq: 0,
      offerAt: 0,
    };
    if (lastSeq > timer.lastSeq)
      Object.assign(timer, { lastSeq, askAt: nowMs + FIRST_ASK_MS, askAfterMs: FIRST_ASK_MS });
    this.#timers.set(key, timer);
    return timer;
  }

  #warnOnce(text: string): void {
    if (this.#warned.has(text)) return;
    if (this.#warned.size >= MAX_WARNINGS) this.#warned.clear();
    this.#warned.add(text);
    this.#options.onWarning(text);
  }
}
