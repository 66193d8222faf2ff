/** An update from the switch of slots to its record: the restart, the end of the trial, and what came of it. */

import type { AppSlots } from "../board/board.js";
import type { Controller } from "../controller.js";
import { Refusal } from "../core/application.js";
import { orElse } from "../core/storage.js";
import { type UpdateNote, firstLoss, readNote, runsImage, takeCensus, writeNote } from "./note.js";
import { Otadata } from "./otadata.js";
import { TRIAL_MS, type Trial } from "./trial.js";

const RETRY_MS = 1000;
/** A long pause after an error, to spare failing flash. */
const AFTER_FAILURE_MS = 60_000;

export type UpdateState = "idle" | "receiving" | "restarting" | "on-trial";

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
    const otadata = new Otadata(slots.otadata);
    const note = readNote(storage);
    const chosen = trial ? note : otadata.confirmedImage;
    // The bootloader falls back from a damaged slot without a word, and leaves `otadata` naming it.
    const fellBack = chosen !== undefined && !runsImage(slots, chosen);
    if (!note && !trial && !fellBack) return;
    this.state = "on-trial";
    if (fellBack || otadata.chosenSeq === note?.fromSeq)
      this.#retry(0, () => this.#endInRollback(slots, trial, note, fellBack));
    else this.#retry(trial ? TRIAL_MS : 0, () => this.#endInSuccess(slots, trial, note));
  }

  /** Makes the received image the next to boot by calling `complete`, and restarts once the unit is idle. */
  install(
    slots: AppSlots,
    image: Pick<UpdateNote, "to" | "by" | "size" | "tail">,
    complete: () => void,
  ): void {
    const { board, storage, configuration } = this.#controller.unit;
    const fromSeq = new Otadata(slots.otadata).chosenSeq;
    const note = { ...image, from: board.build.version, fromSeq, census: takeCensus(storage, configuration) };
    writeNote(storage, note);
    try {
      complete();
    } catch (error) {
      orElse(() => writeNote(storage, undefined), undefined);
      throw error;
    }
    this.state = "restarting";
    let wasIdle = false;
    this.#retry(RETRY_MS, () => {
      // Wait to be idle twice in a row, so that the reply to the last request has been sent.
      const { idle } = this.#controller;
      if (idle && wasIdle) this.#restart(slots, { ...note, census: takeCensus(storage, configuration) });
      wasIdle = idle;
      return false;
    });
  }

  /**
   * Erases the start of the spare slot, or the bootloader could start an unwanted image from it if the
   * running one decays.
   */
  discardSpare(slots: AppSlots): void {
    this.#retry(0, () => {
      if (this.state !== "idle") return true;
      if (!this.#controller.mayStall) return false;
      slots.spare.eraseBlock(0);
      return true;
    });
  }

  #endInSuccess(slots: AppSlots, trial: Trial | undefined, note: UpdateNote | undefined): boolean {
    const { storage, board } = this.#controller.unit;
    const otadata = new Otadata(slots.otadata);
    trial?.loopHasTurned();
    if (!this.outcome && otadata.unconfirmed) {
      // The network reads its documents only after the boot's own check.
      const lost = note && firstLoss(note.census, { ...note.census, unreadable: storage.rejectedDocuments });
      if (lost && otadata.hasFallback) {
        if (this.#controller.idle) this.#restart(slots, { ...note, lost });
        return false;
      }
      if (!this.#controller.mayStall) return false;
      otadata.confirm(note);
    }
    const { version } = board.build;
    return this.#end({ version, installed: true }, note?.by, `${note?.from ?? version} to ${version}`);
  }

  #endInRollback(
    slots: AppSlots,
    trial: Trial | undefined,
    note: UpdateNote | undefined,
    fellBack: boolean,
  ): boolean {
    const { version } = this.#controller.unit.board.build;
    trial?.loopHasTurned();
    if (!this.outcome) {
      if (!this.#controller.mayStall) return false;
      if (fellBack) new Otadata(slots.otadata).reject();
      slots.spare.eraseBlock(0);
    }
    const why = fellBack ? "is damaged" : note?.lost ? `could not read ${note.lost}` : "did not prove itself";
    const failed = note?.to ?? "the newer image";
    return this.#end({ version: failed, installed: false }, note?.by, `${failed} ${why}; back to ${version}`);
  }

  /** Records the outcome. It is called again if the note's store is busy, and then records nothing twice. */
  #end(outcome: UpdateOutcome, by = "bootloader", detail: string): true {
    const { recorder, storage } = this.#controller.unit;
    const action = outcome.installed ? "firmware-updated" : "firmware-rolled-back";
    if (!this.outcome) {
      recorder.note({ type: "admin", action, by, detail });
      this.outcome = outcome;
      this.state = "idle";
    }
    // A later update may have left its own note meanwhile.
    if (this.state === "idle") writeNote(storage, undefined);
    return true;
  }

  #restart(slots: AppSlots, note: UpdateNote): void {
    // If this fails, the note as it stands will do.
    orElse(() => writeNote(this.#controller.unit.storage, note), undefined);
    slots.restart();
  }

  /** Runs `attempt` between two exchanges, again and again until it gives true. */
  #retry(delayMs: number, attempt: () => boolean): void {
    const timer = this.#controller.unit.board.timers.create(() =>
      this.#controller.schedule({
        work: attempt,
        done(error, ended) {
          if (ended) timer.close();
          else timer.start(!error || error instanceof Refusal ? RETRY_MS : AFTER_FAILURE_MS);
        },
      }),
    );
    timer.start(delayMs);
  }
}
