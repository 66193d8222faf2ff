import type { Controller, Task } from "../../controller.js";
import type { Timer } from "../../ticks.js";

const RETRY_MS = 100;
/** Bounds the wait for an idle unit, as a schedule may hold the lock open for hours. */
const MAX_DELAYS = 50;

/** Calls to the radio block, so they are made between two exchanges, and if possible while nobody is being served. */
export class RadioTask implements Task<void> {
  readonly #controller: Controller;
  readonly #timer: Timer;
  #pending: (() => void) | undefined;
  #underWay = false;
  #delays = 0;

  constructor(controller: Controller) {
    this.#controller = controller;
    this.#timer = controller.unit.board.timers.create(() => controller.schedule(this));
  }

  /** Takes the place of a call that has yet to be made. `call` must not throw. */
  request(call: () => void): void {
    this.#pending = call;
    if (this.#underWay) return;
    this.#underWay = true;
    this.#delays = 0;
    this.#controller.schedule(this);
  }

  work(): void {
    const { field, supervisor, relay, inputs } = this.#controller.unit;
    const idle = (field.betweenTaps || supervisor.down) && !relay.released && !inputs.unsettled;
    if (!idle && this.#delays++ < MAX_DELAYS) return;
    const call = this.#pending;
    this.#pending = undefined;
    call?.();
  }

  done(): void {
    this.#underWay = this.#pending !== undefined;
    if (this.#underWay) this.#timer.start(RETRY_MS);
  }
}
