/** The demo's doors, tills and cards, and the hand that taps when the console asks for a card. */

import type { Card } from "../../host-sim/card/card.js";
import type { Random } from "../../host-sim/random.js";
import type { Routine } from "../../host-sim/routine.js";
import { messageOf } from "../../src/check.js";
import { formatUid, parseUid } from "../../src/mifare/uid.js";
import { openPayment } from "../../src/operations/till-operations.js";
import { Till } from "../../src/till/till.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { cardsOf, findCard } from "../members/cards.js";
import { unitsService } from "../units/units.js";
import { MEMBER_COUNT, PRODUCTS, madeUpUid } from "./club.js";
import { HISTORY_DAYS, playHistory, selling, toppingUp } from "./history.js";
import type { DemoAct, DemoControls } from "./service.js";
import { SimulatedUnit, Wallet } from "./simulated-unit.js";

const HAND_EVERY_MS = 2000;
/** A door that a tap has just unlocked would not count as forced, so it is locked first. */
const FORCING = ["lock", "wait 1s", "door open", "wait 8s", "door close"];

export class SimulatedSite implements DemoControls {
  readonly #hub: Hub;
  readonly #random: Random;
  readonly #units: SimulatedUnit[];
  readonly #wallet = new Wallet();
  readonly #members: Set<string>;
  readonly #issuedAt: number;
  readonly #timer: NodeJS.Timeout;
  readonly #tapping = new Set<SimulatedUnit>();
  #strangers = 0;
  /** A new card is written at one kind of unit, and may next be wanted at the other. */
  #halfIssued: { card: Card; kind: string } | undefined;

  /** `uids` are the cards that the members have. */
  constructor(hub: Hub, uids: string[], random: Random) {
    this.#hub = hub;
    this.#random = random;
    this.#members = new Set(uids);
    this.#issuedAt = hub.now() - (HISTORY_DAYS + 1) * 86_400;
    this.#units = hub
      .service(unitsService)
      .all()
      .map((unit) => new SimulatedUnit(hub, unit));
    const units = new Map(this.#units.map((unit) => [unit.name, unit]));
    playHistory({ units, uids, cardOf: (uid) => this.#card(uid) }, 1000 * hub.now(), random);
    for (const unit of this.#units) {
      // After its days with no broker, a unit would wait up to a minute before it tried again.
      unit.world.powerCut();
      unit.start((error) => hub.log(`The simulated ${unit.name} has stopped: ${messageOf(error)}`));
    }
    this.#timer = setInterval(() => this.#units.forEach((unit) => void this.#lendHand(unit)), HAND_EVERY_MS);
  }

  units(): ReturnType<DemoControls["units"]> {
    return this.#units.map((unit) => ({
      id: unit.id,
      name: unit.name,
      kind: this.#kindOf(unit),
      plugged: unit.isPlugged,
    }));
  }

  async act(unitId: number, act: DemoAct, uid?: string): Promise<unknown[]> {
    const unit = this.#units.find(({ id }) => id === unitId);
    if (!unit) throw new Refusal(404, "No simulated board runs as this unit.");
    if (
      act !== "tap" &&
      act !== "plug" &&
      act !== "unplug" &&
      (act === "force") !== (this.#kindOf(unit) === "door")
    )
      throw new Refusal(400, `That cannot be done at a ${this.#kindOf(unit)}.`);
    if (act === "plug" || act === "unplug") unit[act]();
    else if (act === "force") void unit.steps(...FORCING).catch(() => undefined);
    else {
      const card = uid === undefined ? this.#newCard() : this.#card(uid);
      const routine = {
        tap: unit.tapping(card),
        buy: selling(unit, card, PRODUCTS[0], this.#random),
        "top-up": toppingUp(unit, card),
      }[act];
      return this.#atReader(unit, routine);
    }
    return [];
  }

  close(): void {
    clearInterval(this.#timer);
    for (const unit of this.#units) unit.stop();
  }

  #kindOf({ id }: SimulatedUnit): "door" | "till" {
    return this.#hub.service(unitsService).get(id).kind;
  }

  /** A member's card is written when it is first used, which saves seconds at the start. */
  #card(uid: string): Card {
    if (this.#wallet.has(uid) || !this.#members.has(uid)) return this.#wallet.card(uid);
    return this.#wallet.issue(uid, this.#hub, this.#units[0].world, this.#issuedAt);
  }

  #newCard(): Card {
    return this.#wallet.card(formatUid(madeUpUid(MEMBER_COUNT + (this.#strangers++ % 0x8000), this.#random)));
  }

  async #atReader(unit: SimulatedUnit, routine: Routine<unknown[]>): Promise<unknown[]> {
    if (this.#tapping.has(unit)) throw new Refusal(409, `Another card is at ${unit.name}. Try again.`);
    this.#tapping.add(unit);
    try {
      return await unit.play(routine);
    } catch (error) {
      throw new Refusal(409, `${unit.name}: ${messageOf(error)}`);
    } finally {
      this.#tapping.delete(unit);
    }
  }

  async #lendHand(unit: SimulatedUnit): Promise<void> {
    const card = this.#tapping.has(unit) ? undefined : this.#cardAwaitedAt(unit);
    if (card) await this.#atReader(unit, unit.tapping(card));
  }

  #cardAwaitedAt(unit: SimulatedUnit): Card | undefined {
    const { enrolling, application } = unit.world.controller ?? {};
    if (enrolling) {
      const [kind, earlier] = [this.#kindOf(unit), this.#halfIssued];
      this.#halfIssued = earlier && earlier.kind !== kind ? undefined : { card: this.#newCard(), kind };
      return (this.#halfIssued ?? earlier)?.card;
    }
    const { lostUid } = (application instanceof Till ? (openPayment(application) ?? {}) : {}) as {
      lostUid?: string;
    };
    const memberId = lostUid && findCard(this.#hub, parseUid(lostUid))?.memberId;
    const replacement = memberId
      ? cardsOf(this.#hub, memberId).findLast(({ state }) => state === "active")
      : undefined;
    return replacement && this.#card(formatUid(replacement.uid));
  }
}
