import { type Application, Refusal } from "../core/application.js";
import { judgeCard } from "../core/rules.js";
import { patternFor } from "../core/signals.js";
import { orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import { originalsOf, shortForm } from "../mifare/short-uid.js";
import type { Card } from "../model/cards.js";
import type { LedgerRecord, Reason } from "../model/records.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import { hasCode } from "../store/index.js";
import type { Timer } from "../ticks.js";
import { isWithin } from "../time/schedule.js";
import { steadyLocalTime } from "../time/zone.js";
import { Lock, type Opener } from "./lock.js";
import { LyingCard } from "./lying-card.js";
import { Master } from "./master.js";
import { prove } from "./proof.js";

const MINUTE_MS = 60_000;
/** A removed card's counter is kept, in case it is listed again, until the table is this full. */
const CROWDED = 0.85;

export class Door implements Application {
  readonly #unit: Unit;
  readonly #lock: Lock;
  readonly #master: Master;
  readonly #minuteTimer: Timer;
  #lockdown: boolean;
  readonly #lying: LyingCard;

  constructor(unit: Unit) {
    const { storage } = unit;
    this.#unit = unit;
    this.#lock = new Lock(unit);
    this.#master = new Master(unit);
    this.#minuteTimer = unit.board.timers.create(() => this.review());
    // A lockdown that cannot be read may be on.
    this.#lockdown = orElse(() => storage.state.read("lockdown") === true, true);
    this.#lying = new LyingCard(unit);
    unit.exitButton.onChange = (pressed) => pressed && this.openForExit(unit.settings.unlockMs);
    const counters = orElse(() => storage.counters, undefined);
    if (counters) {
      counters.keep = (uid) =>
        counters.count < counters.capacity * CROWDED || uid === this.#master.uid || !!storage.cards.find(uid);
    }
    this.review();
  }

  get eager(): boolean {
    return this.#unit.field.rearmed;
  }

  get busy(): boolean {
    return this.#lock.timedUnlock || this.#master.waiting;
  }

  get lockdown(): boolean {
    return this.#lockdown;
  }

  get masterUid(): number | undefined {
    return this.#master.uid;
  }

  /** A lockdown takes hold even if it cannot be stored, and ends only if that can. */
  setLockdown(on: boolean, by: string): void {
    if (on) {
      this.#lockdown = true;
      this.#lock.lockDown();
      this.#master.stopWaiting();
      this.review();
    }
    this.#unit.storage.state.write("lockdown", on);
    this.#lockdown = on;
    this.#unit.recorder.note({ type: "admin", action: on ? "lockdown-on" : "lockdown-off", by });
    this.review();
  }

  /** With a `durationMs` of 0 it only records a press, whose unlock has come and gone during the boot. */
  openForExit(durationMs: number): void {
    this.#unit.recorder.note({ type: "door", action: "exit-button" });
    if (durationMs > 0) this.#lock.unlock("exit-button", durationMs);
  }

  unlockRemotely(by: string): void {
    if (this.#lockdown) throw new Refusal("the door is in lockdown: end that first");
    this.#open({ type: "door", action: "remote-unlock", by }, "remote");
  }

  *serve(card: CardSession): Job {
    const { uid } = card;
    const { storage, configuration, clock, signals } = this.#unit;
    this.#lying.arrived(uid);
    if (this.#lockdown) return this.refuse("lockdown", uid);
    if (this.#master.wants(uid)) return yield* this.#master.take(card);
    const isMaster = uid === this.#master.uid;
    const listed = isMaster ? orElse(() => storage.cards.find(uid), undefined) : storage.cards.find(uid);
    if (listed?.enabled === false) return this.refuse("disabled", uid);
    if (!isMaster) {
      const reason = listed ? judgeCard(listed, configuration, clock.unixSeconds) : "unknown-card";
      if (reason !== "ok") return this.refuse(reason, uid);
    }

    const { reason, advance } = yield* prove(this.#unit, card);
    if (reason !== "ok") return this.refuse(reason, uid);
    if (!isMaster) this.#open({ type: "access", uid, granted: true, reason }, "card");
    if (advance) yield* advance();
    if (isMaster) return this.#master.tapped();
    signals.play("granted");
    // If this fails, the card's next tap tries again.
    if (listed?.unbound) orElse(() => this.#bind(listed), undefined);
  }

  refuse(reason: Reason, uid?: number): void {
    this.#unit.recorder.note({ type: "access", uid, granted: false, reason });
    if (reason === "clone") this.#unit.alarms.sawClone();
    this.#unit.signals.play(patternFor(reason));
  }

  housekeeping(): void {
    this.#lock.housekeeping();
    this.#master.housekeeping();
    this.#lying.housekeeping();
  }

  /** Forgets a card that was tapped just before the reader failed, as its holder may be tapping again. */
  readerIsBack(): void {
    if (this.#lying.uid === undefined) this.#unit.field.forget();
  }

  /** Works out whether the door should stand unlocked, now and at each minute's start. */
  review(): void {
    const { configuration, clock } = this.#unit;
    const spans = configuration.schedules.byName(configuration.settings.unlockSchedule)?.spans;
    const { unixMs } = clock;
    if (!spans || unixMs === undefined || this.#lockdown || configuration.calendarLost) {
      this.#minuteTimer.stop();
      return this.#lock.setScheduled(false);
    }
    this.#minuteTimer.start(MINUTE_MS - (unixMs % MINUTE_MS));
    this.#lock.setScheduled(
      isWithin(spans, configuration.holidays, steadyLocalTime(configuration.zone, Math.floor(unixMs / 1000))),
    );
  }

  close(): void {
    this.#unit.exitButton.onChange = undefined;
    this.#minuteTimer.close();
    this.#lying.close();
    this.#master.close();
    this.#lock.close();
  }

  /**
   * Unlocks only once the record is in flash. A ledger full of a former till's money is the exception, so
   * that the door keeps working.
   */
  #open(record: LedgerRecord, opener: Opener): void {
    const { recorder } = this.#unit;
    let seq: number | undefined;
    try {
      seq = recorder.append(record);
    } catch (error) {
      if (!hasCode(error, "full")) throw error;
    }
    this.#lock.unlock(opener);
    recorder.announce(record, seq);
  }

  /**
   * An imported UID that had lost its zeros was listed once for each UID that it could be. Keeps this one,
   * and removes the rest.
   */
  #bind(card: Card): void {
    const { cards } = this.#unit.storage;
    for (const uid of originalsOf(shortForm(card.uid))) {
      if (uid !== card.uid && cards.find(uid)?.unbound) cards.remove(uid);
    }
    cards.put({ ...card, unbound: false });
    this.#unit.recorder.note({ type: "admin", action: "card-bound", by: "first tap", uid: card.uid });
  }
}
