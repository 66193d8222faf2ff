/** The demo's doors, tills and cards, and the hand that taps when the console asks for a card. */

import type { Card } from "../../host-sim/card/card.js";
import { standInImage } from "../../host-sim/esp32/app-image.js";
import { simulatedBuild } from "../../host-sim/esp32/esp32.js";
import type { Random } from "../../host-sim/random.js";
import type { Routine } from "../../host-sim/routine.js";
import { messageOf } from "../../src/check.js";
import { formatUid } from "../../src/mifare/uid.js";
import { openPayment } from "../../src/operations/till-operations.js";
import { Till } from "../../src/till/till.js";
import { VERSION } from "../../src/version.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { type Unit, unitsService } from "../units/units.js";
import { Boards } from "./boards.js";
import { MEMBER_COUNT, PRODUCTS, madeUpUid } from "./club.js";
import { HISTORY_DAYS, playHistory, selling, toppingUp } from "./history.js";
import type { DemoAct, DemoControls, SpareBoard } from "./service.js";
import { SimulatedUnit, Wallet } from "./simulated-unit.js";

const HAND_EVERY_MS = 2000;
/** A door that a tap has just unlocked would not count as forced, so it is locked first. */
const FORCING = ["lock", "wait 1s", "door open", "wait 8s", "door close"];

export class SimulatedSite implements DemoControls {
  readonly #hub: Hub;
  readonly #random: Random;
  readonly #boards: Boards;
  readonly #units: SimulatedUnit[];
  readonly #wallet = new Wallet();
  readonly #members: Set<string>;
  readonly #issuedAt: number;
  readonly #tapping = new Set<SimulatedUnit>();
  /** By unit: the card that the console has asked for there, if that is not a new one. */
  readonly #expected = new Map<number, string | undefined>();
  #timer: NodeJS.Timeout | undefined;
  #strangers = 0;

  /** `uids` are the cards that the members have. */
  constructor(hub: Hub, uids: string[], random: Random) {
    this.#hub = hub;
    this.#random = random;
    this.#boards = new Boards(hub);
    this.#members = new Set(uids);
    this.#issuedAt = hub.now() - (HISTORY_DAYS + 1) * 86_400;
    this.#units = hub
      .service(unitsService)
      .all()
      .map((unit) => new SimulatedUnit(hub, unit));
    const units = new Map(this.#units.map((unit) => [unit.name, unit]));
    playHistory({ units, uids, cardOf: (uid) => this.#card(uid) }, 1000 * hub.now(), random);
  }

  async start(): Promise<void> {
    for (const unit of this.#units) {
      // After its days with no broker, a unit would wait up to a minute before it tried again.
      unit.world.powerCut();
      await this.#boards.install(unit);
    }
    this.#timer = setInterval(() => this.#lendHand(), HAND_EVERY_MS);
  }

  units(): ReturnType<DemoControls["units"]> {
    return this.#boards
      .inService()
      .map(({ unit: { id, name, kind }, board }) => ({ id, name, kind, plugged: board.isPlugged }));
  }

  async act(unitId: number, act: DemoAct, uid?: string): Promise<unknown[]> {
    const { unit, board } = this.#boards.inService().find((it) => it.unit.id === unitId) ?? {};
    if (!unit || !board) throw new Refusal(404, "No simulated board runs as this unit.");
    if (act !== "tap" && act !== "plug" && act !== "unplug" && (act === "force") !== (unit.kind === "door"))
      throw new Refusal(400, `That cannot be done at a ${unit.kind}.`);
    if (act === "plug" || act === "unplug") board[act]();
    else if (act === "force") void board.steps(...FORCING).catch(() => undefined);
    else {
      const card = uid === undefined ? this.#newCard() : this.#card(uid);
      const routine = {
        tap: board.tapping(card),
        buy: selling(board, card, PRODUCTS[0], this.#random),
        "top-up": toppingUp(board, card),
      }[act];
      return this.#atReader(unit, board, routine);
    }
    return [];
  }

  expect(unitId: number, uid: string | undefined): void {
    this.#expected.set(unitId, uid?.toUpperCase());
  }

  spareBoard(): Promise<SpareBoard> {
    return this.#boards.spare();
  }

  firmware(): Uint8Array {
    const version = VERSION.replace(/\d+$/, (patch) => `${Number(patch) + 1}`);
    return standInImage({ ...simulatedBuild("8mb"), version });
  }

  close(): void {
    clearInterval(this.#timer);
    this.#boards.close();
  }

  /** A member's card is written when it is first used, which saves seconds at the start. */
  #card(uid: string): Card {
    if (this.#wallet.has(uid) || !this.#members.has(uid)) return this.#wallet.card(uid);
    return this.#wallet.issue(uid, this.#hub, this.#units[0].world, this.#issuedAt);
  }

  #newCard(): Card {
    return this.#wallet.card(formatUid(madeUpUid(MEMBER_COUNT + (this.#strangers++ % 0x8000), this.#random)));
  }

  async #atReader({ name }: Unit, board: SimulatedUnit, routine: Routine<unknown[]>): Promise<unknown[]> {
    if (this.#tapping.has(board)) throw new Refusal(409, `Another card is at ${name}. Try again.`);
    this.#tapping.add(board);
    try {
      return await board.play(routine);
    } catch (error) {
      throw new Refusal(409, `${name}: ${messageOf(error)}`);
    } finally {
      this.#tapping.delete(board);
    }
  }

  #lendHand(): void {
    for (const { unit, board } of this.#boards.inService()) {
      const card = this.#tapping.has(board) ? undefined : this.#cardAwaitedAt(unit, board);
      if (card)
        this.#atReader(unit, board, board.tapping(card)).catch(({ message }) => this.#hub.log(message));
    }
  }

  #cardAwaitedAt(unit: Unit, board: SimulatedUnit): Card | undefined {
    const { enrolling, application } = board.world.controller ?? {};
    if (enrolling) {
      const expected = this.#expected.get(unit.id);
      return expected ? this.#card(expected) : this.#newCard();
    }
    const { uid } = (application instanceof Till ? (openPayment(application) ?? {}) : {}) as { uid?: string };
    return uid ? this.#card(uid) : undefined;
  }
}
