/** An update from the switch of slots to its record: the restart, the trial, and what came of it. */

import type { AppSlots, PartitionName } from "../board/board.js";
import { toHex } from "../bytes.js";
import type { Controller } from "../controller.js";
import { Refusal } from "../core/application.js";
import { orElse } from "../core/storage.js";
import { hasCode } from "../store/index.js";
import { TRIAL_MS, type Trial } from "./trial.js";

const NOTE = "update";
const LOOK_EVERY_MS = 1000;
/** Spares flash that fails. */
const AFTER_FAILURE_MS = 60_000;
/** An image ends with its own SHA-256, so this much of its end tells it from any other. */
export const TAIL_BYTES = 8;

export type UpdateState = "idle" | "receiving" | "restarting" | "on-trial";

/** Left in the `state` store for whichever image boots next. */
export interface UpdateNote {
  from: string;
  to: string;
  by: string;
  size: number;
  tail: string;
  /** The stores that the old image could not mount either. */
  unmounted: PartitionName[];
  /** The store for which the new image gave up. */
  failedStore?: PartitionName;
}

export interface UpdateOutcome {
  version: string;
  installed: boolean;
}

export class Updater {
  state: UpdateState = "idle";
  /** Of the image that is being received. */
  receivedBytes = 0;
  /** Of an update that has ended since this boot. */
  outcome: UpdateOutcome | undefined;
  readonly #controller: Controller;

  constructor(controller: Controller, trial: Trial | undefined) {
    this.#controller = controller;
    const { board, storage } = controller.unit;
    const { slots } = board;
    if (!slots) return;
    const note = orElse(() => storage.state.read(NOTE) as UpdateNote | undefined, undefined);
    if (!note && !trial) return;
    this.state = "on-trial";
    const isOld = note !== undefined && !runsImageOf(slots, note);
    const failedStore = storage.unmounted.find((name) => !note?.unmounted.includes(name));
    if (isOld || !trial) this.#retry(0, () => this.#settle(trial, note, !isOld));
    else if (failedStore && trial.otadata.hasFallback)
      this.#retry(0, () => this.#giveUp(slots, trial, note && { ...note, failedStore }));
    else this.#retry(TRIAL_MS, () => this.#settle(trial, note, true));
  }

  /** Makes the received image the next to boot by calling `complete`, and restarts once nobody needs the unit. */
  install(slots: AppSlots, note: UpdateNote, complete: () => void): void {
    this.#store(note);
    try {
      complete();
    } catch (error) {
      orElse(() => this.#store(undefined), undefined);
      throw error;
    }
    this.state = "restarting";
    let wasIdle = false;
    this.#retry(LOOK_EVERY_MS, () => {
      // Twice in a row, so that the reply to the last request has left.
      const { idle } = this.#controller;
      if (idle && wasIdle) slots.restart();
      wasIdle = idle;
      return false;
    });
  }

  #settle(trial: Trial | undefined, note: UpdateNote | undefined, installed: boolean): boolean {
    const { recorder, board } = this.#controller.unit;
    trial?.loopHasTurned();
    if (trial && !this.outcome) {
      if (!this.#controller.mayStall) return false;
      // An old image is on trial if the bootloader found the new one damaged.
      if (installed) trial.otadata.confirm();
      else trial.otadata.reject();
    }
    if (!this.outcome) {
      const version = note?.to ?? board.build.version;
      this.outcome = { version, installed };
      const action = installed ? "firmware-updated" : "firmware-rolled-back";
      recorder.note({
        type: "admin",
        action,
        by: note?.by ?? "",
        detail: note ? detailOf(note, installed) : version,
      });
    }
    this.state = "idle";
    this.#store(undefined);
    return true;
  }

  #giveUp(slots: AppSlots, trial: Trial, note: UpdateNote | undefined): boolean {
    trial.loopHasTurned();
    if (!this.#controller.idle) return false;
    if (note) this.#store(note);
    slots.restart();
    return true;
  }

  /** A damaged store must not bar the update that might mend it, so only `busy` is thrown. */
  #store(note: UpdateNote | undefined): void {
    const { storage } = this.#controller.unit;
    try {
      if (note) storage.state.write(NOTE, note);
      else storage.state.remove(NOTE);
    } catch (error) {
      if (hasCode(error, "busy") && !storage.failing) throw error;
    }
  }

  /** Runs `attempt` between two exchanges, again and again until it gives true. */
  #retry(delayMs: number, attempt: () => boolean): void {
    const timer = this.#controller.unit.board.timers.create(() =>
      this.#controller.schedule({
        work: attempt,
        done(error, ended) {
          if (ended) timer.close();
          else timer.start(!error || error instanceof Refusal ? LOOK_EVERY_MS : AFTER_FAILURE_MS);
        },
      }),
    );
    timer.start(delayMs);
  }
}

function runsImageOf({ running }: AppSlots, { size, tail }: UpdateNote): boolean {
  try {
    return toHex(new Uint8Array(running.read(TAIL_BYTES, size - TAIL_BYTES))) === tail;
  } catch {
    return false;
  }
}

function detailOf({ from, to, failedStore }: UpdateNote, installed: boolean): string {
  if (installed) return `${from} to ${to}`;
  return `${to} ${failedStore ? `could not mount ${failedStore}` : "did not prove itself"}; back to ${from}`;
}
