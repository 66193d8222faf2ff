/** The demo's boards. Each has an address on loopback, by which it can be added, updated and told from the others. */

import { randomBytes } from "node:crypto";
import { LanBridge } from "../../host-sim/node/lan-bridge.js";
import { blankFlash } from "../../offline/flash.js";
import { messageOf } from "../../src/check.js";
import { Refusal } from "../http/refusal.js";
import type { Hub } from "../hub.js";
import { type Unit, unitsService } from "../units/units.js";
import type { SpareBoard } from "./service.js";
import { SimulatedUnit } from "./simulated-unit.js";

const MAX_BOARDS = 12;
/** Seeds the spare boards apart from the units'. */
const FIRST_SPARE_ID = 1000;

export class Boards {
  readonly #hub: Hub;
  readonly #byPort = new Map<string, SimulatedUnit>();
  readonly #stops: (() => void)[] = [];
  #spare: Promise<SpareBoard> | undefined;

  constructor(hub: Hub) {
    this.#hub = hub;
  }

  /** A board that has been replaced, or whose unit is removed, is no longer among them. */
  inService(): { unit: Unit; board: SimulatedUnit }[] {
    return this.#hub
      .service(unitsService)
      .all()
      .flatMap((unit) => {
        const address = this.#hub.db.value<string | null>("SELECT address FROM units WHERE id = ?", unit.id);
        const board = address && this.#byPort.get(portOf(address));
        return board ? { unit, board } : [];
      });
  }

  async install(board: SimulatedUnit): Promise<void> {
    this.#hub.db.run("UPDATE units SET address = ? WHERE id = ?", await this.#start(board), board.id);
  }

  /** As it comes from flashing. It is the same board until the hub has connected it. */
  async spare(): Promise<SpareBoard> {
    const last = this.#spare;
    const found = await last;
    const board = found && this.#byPort.get(portOf(found.address));
    if (found && !this.inService().some((it) => it.board === board)) return found;
    if (this.#byPort.size >= MAX_BOARDS) throw new Refusal(409, "The demo has no more spare boards.");
    if (this.#spare === last) this.#spare = this.#makeSpare();
    return this.#spare as Promise<SpareBoard>;
  }

  close(): void {
    for (const stop of this.#stops) stop();
  }

  async #makeSpare(): Promise<SpareBoard> {
    const unit = { id: FIRST_SPARE_ID + this.#byPort.size, name: "spare board", flashSize: "8mb" } as Unit;
    const board = new SimulatedUnit(this.#hub, unit, { flash: blankFlash("8mb") });
    const password = randomBytes(6).toString("hex");
    await board.call("setPassword", { role: "admin", password });
    return { address: await this.#start(board), password };
  }

  async #start(board: SimulatedUnit): Promise<string> {
    const bridge = await LanBridge.open({ host: "127.0.0.1", port: 0 });
    this.#stops.push(() => (bridge.close(), board.stop()));
    this.#byPort.set(portOf(bridge.url), board);
    board.start((error) => this.#hub.log(`The simulated ${board.name} has stopped: ${messageOf(error)}`));
    board.serveOn(bridge);
    return bridge.url;
  }
}

const portOf = (address: string): string => new URL(address).port;
