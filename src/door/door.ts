import { type Application, Refusal } from "../core/application.js";
import { judgeCard } from "../core/rules.js";
import { patternFor } from "../core/signals.js";
import { orElse } from "../core/storage.js";
import type { Unit } from "../core/unit.js";
import type { CardKeys } from "../credential/keys.js";
import { lazy } from "../lazy.js";
import { originalsOf, shortForm } from "../mifare/short-uid.js";
import { whyUnsupported } from "../mifare/uid.js";
import type { Card } from "../model/cards.js";
import type { LedgerRecord, Reason } from "../model/records.js";
import type { Job } from "../reader/job.js";
import type { CardSession } from "../reader/session.js";
import { hasCode } from "../store/index.js";
import type { Actuator } from "./actuator.js";
import { Lock } from "./lock.js";
import { LyingCard } from "./lying-card.js";
import { Machine } from "./machine.js";
import { noteRelayMode } from "./machine-note.js";
import { Master } from "./master.js";
import { prove } from "./proof.js";
import { Timetable } from "./timetable.js";

/** The counter of a card that was removed or revoked here is kept, in case it returns, until the table is this full. */
const CROWDED = 0.85;

/** What the list says of a card. */
interface Listing {
  reason: Reason;
  listed?: Card;
  keys?: CardKeys;
}

export class Door implements Application {
  readonly #unit: Unit;
  #actuator: Actuator;
  readonly #master: Master;
  readonly #timetable: Timetable;
  #relayModeNoted = false;
  #lockdown: boolean;
  readonly #lying: LyingCard;

  constructor(unit: Unit) {
    const { storage } = unit;
    this.#unit = unit;
    this.#actuator = this.#makeActuator(false);
    this.#master = new Master(unit);
    this.#timetable = new Timetable(unit, () => this.review());
    // A lockdown that cannot be read may be on.
    this.#lockdown = orElse(() => storage.state.read("lockdown") === true, true);
    this.#lying = new LyingCard(unit);
    unit.exitButton.onChange = (pressed) => pressed && this.openForExit(unit.settings.unlockMs);
    unit.inputs.fire.onChange = () => this.#followFireInput();
    if (unit.inputs.fire.active) this.#followFireInput();
    const counters = orElse(() => storage.counters, undefined);
    if (counters) {
      counters.keep = (uid) =>
        counters.count < counters.capacity * CROWDED ||
        uid === this.#master.uid ||
        (storage.cards.mayList(uid) && !counters.revocations.has(uid));
    }
    this.review();
  }

  get eager(): boolean {
    return this.#unit.field.rearmed && this.#actuator.allowsRetap;
  }

  get busy(): boolean {
    return this.#actuator.busy || this.#master.waiting;
  }

  get watchesCard(): boolean {
    return this.#actuator.busy && this.#unit.settings.relayMode === "present";
  }

  get lockdown(): boolean {
    return this.#lockdown;
  }

  get masterUid(): number | undefined {
    return this.#master.uid;
  }

  /** What is left of an unlock for a time. */
  get unlockedSeconds(): number | undefined {
    return this.#timetable.secondsLeft;
  }

  /** A lockdown takes hold even if it cannot be stored, and ends only if that can. */
  setLockdown(on: boolean, by: string): void {
    if (on) {
      this.#lockdown = true;
      this.#master.stopWaiting();
      this.#actuator.lockDown();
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
    this.#actuator.exitPressed(durationMs);
  }

  /** Without `seconds`, for one person to pass. */
  unlockRemotely(by: string, seconds?: number): void {
    const actuator = this.#actuator;
    actuator.checkOrder("unlock");
    if (this.#lockdown) throw new Refusal("the door is in lockdown: end that first");
    if (seconds === undefined)
      return this.#record({ type: "door", action: "remote-unlock", by }, () => actuator.unlockRemotely());
    // Or each new try would add a record.
    this.#unit.storage.state.checkRoom();
    this.#record({ type: "door", action: "unlock-for", by }, () => {
      this.#timetable.unlockFor(seconds);
      this.review();
    });
  }

  /** Ends any unlock but the exit button's and the fire input's. Cards still open. */
  lockNow(by: string): void {
    this.#actuator.lockDown();
    try {
      this.#timetable.lock();
    } finally {
      this.review();
    }
    this.#unit.recorder.note({ type: "door", action: "remote-lock", by });
    this.#actuator.checkOrder("lock");
  }

  expectUid(): void {
    if (this.#unit.settings.trust === "uid") this.#unit.recorder.prepareGrant();
  }

  glimpsed(uid: number): void {
    const unit = this.#unit;
    if (unit.settings.trust === "uid") return orElse(() => unit.storage.cards.lookAhead(uid), undefined);
    // Only where `serve` is sure to reach its Select.
    if (this.#actuator instanceof Lock && !this.#lockdown && !this.#master.wants(uid) && !whyUnsupported(uid))
      unit.driver.anotherFollows = true;
  }

  *serve(card: CardSession): Job {
    const { uid } = card;
    const unit = this.#unit;
    this.#lying.arrived(uid);
    if (this.#actuator.absorbs(uid)) return;
    const { obstacle } = this.#actuator;
    if (obstacle) return this.refuse(obstacle, uid);
    if (this.#lockdown) return this.refuse("lockdown", uid);
    if (this.#master.wants(uid)) return yield* this.#master.take(card);
    const isMaster = uid === this.#master.uid;
    const isSecure = unit.settings.trust !== "uid";
    const { reason, listed, keys }: Listing = isSecure
      ? yield* this.#selectAndLookUp(card)
      : this.#lookUp(uid);
    if (reason !== "ok") return this.refuse(reason, uid);

    const granted = unit.recorder.grantFor(uid);
    const proof = isSecure ? yield* prove(unit, card, keys, granted) : undefined;
    if (proof && proof.reason !== "ok") return this.refuse(proof.reason, uid);
    // The inputs go on working while a card is read.
    if (this.#actuator.obstacle) return this.refuse(this.#actuator.obstacle, uid);
    if (this.#actuator.isPassback(uid)) return this.refuse("passback", uid);
    if (!isMaster) this.#record(granted, () => this.#actuator.admit(uid));
    if (proof?.advance) {
      const { driver } = unit;
      const { linkFaults } = driver;
      yield* proof.advance();
      if (!card.selected && driver.linkFaults === linkFaults) this.#actuator.lostSightOfCard();
    }
    if (isMaster) return this.#master.tapped();
    unit.signals.play("granted");
    // If this fails, the card's next tap tries again.
    if (listed?.unbound) orElse(() => this.#bind(listed), undefined);
  }

  refuse(reason: Reason, uid?: number): void {
    this.#unit.recorder.note({ type: "access", uid, granted: false, reason });
    if (reason === "clone") this.#unit.alarms.sawClone();
    if (uid === undefined) this.#actuator.lostSightOfCard();
    this.#unit.signals.play(patternFor(reason));
  }

  housekeeping(): void {
    this.#actuator.housekeeping();
    this.#timetable.housekeeping();
    if (!this.#relayModeNoted)
      this.#relayModeNoted = noteRelayMode(this.#unit.storage, this.#unit.settings.relayMode);
    this.#master.housekeeping();
    this.#lying.housekeeping();
  }

  /** Forgets a card that was tapped just before the reader failed, as its holder may be tapping again. */
  readerIsBack(): void {
    if (this.#lying.uid === undefined && this.#actuator.allowsRetap) this.#unit.field.forget();
  }

  /** Takes up the settings, and works out whether the door should stand unlocked. */
  review(): void {
    if (!this.#actuator.suits(this.#unit.settings.relayMode)) {
      this.#actuator.close();
      this.#actuator = this.#makeActuator(true);
      this.#actuator.followFireInput();
    }
    this.#relayModeNoted = false;
    this.#actuator.review(this.#timetable, this.#lockdown);
  }

  close(): void {
    const { exitButton, inputs, alarms } = this.#unit;
    exitButton.onChange = inputs.fire.onChange = undefined;
    alarms.set("fire", false);
    this.#timetable.endUnlock();
    this.#timetable.close();
    this.#lying.close();
    this.#master.close();
    this.#actuator.close();
  }

  #lookUp(uid: number): Listing {
    const { storage, configuration, clock } = this.#unit;
    if (uid === this.#master.uid) return { reason: this.#master.revoked ? "disabled" : "ok" };
    const listed = storage.cards.find(uid);
    return { listed, reason: listed ? judgeCard(listed, configuration, clock.unixSeconds) : "unknown-card" };
  }

  /** The list is read, and the key derived, while the reply to Select is on the wire. */
  *#selectAndLookUp(card: CardSession): Job<Listing> {
    const listing = lazy(() => {
      const found = this.#lookUp(card.uid);
      if (found.reason === "ok") found.keys = this.#unit.keysFor("door")?.forCard(card.uid);
      return found;
    });
    if (card.selected) return listing();
    card.meanwhile(() => {
      if (orElse(listing, undefined)?.keys?.keyA()) card.prepareAnother();
    });
    yield* card.select();
    return listing();
  }

  #makeActuator(armed: boolean): Actuator {
    return this.#unit.settings.relayMode === "pulse" ? new Lock(this.#unit) : new Machine(this.#unit, armed);
  }

  /** The relay moves first: a way out must not wait for the ledger. */
  #followFireInput(): void {
    this.#actuator.followFireInput();
    this.#unit.alarms.set("fire", this.#unit.inputs.fire.active);
  }

  /**
   * Acts only once the record is in flash. A ledger full of a former till's money is the exception, so that
   * the door keeps working.
   */
  #record(record: LedgerRecord, act: () => void): void {
    const { recorder } = this.#unit;
    let seq: number | undefined;
    try {
      seq = recorder.append(record, { markLater: true });
    } catch (error) {
      if (!hasCode(error, "full")) throw error;
    }
    recorder.announceAfter(record, seq, () => {
      act();
      if (seq !== undefined) this.#unit.storage.ledger.mark();
    });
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
