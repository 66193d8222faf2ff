import type { OutputPin } from "../board/board.js";
import type { AlarmKind } from "../model/records.js";
import type { Timer, Timers } from "../ticks.js";
import type { Recorder } from "./recorder.js";

/** The alarms that drive the alarm pin. The others need an administrator, not a siren. */
const LOUD: readonly AlarmKind[] = Object.freeze(["forced", "held-open", "reader-down", "clone"]);
const CLONE_ALARM_MS = 10_000;

export class Alarms {
  readonly #recorder: Recorder;
  readonly #pin: OutputPin | undefined;
  readonly #cloneTimer: Timer;
  readonly #active: AlarmKind[] = [];

  constructor(recorder: Recorder, timers: Timers, pin: OutputPin | undefined) {
    this.#recorder = recorder;
    this.#pin = pin;
    this.#cloneTimer = timers.create(() => this.set("clone", false));
  }

  get active(): readonly AlarmKind[] {
    return this.#active;
  }

  /** Raises or clears an alarm. Only a change is recorded. */
  set(kind: AlarmKind, active: boolean): void {
    const index = this.#active.indexOf(kind);
    if (active === index >= 0) return;
    if (active) this.#active.push(kind);
    else this.#active.splice(index, 1);
    this.#recorder.note({ type: "alarm", kind, active });
    this.#pin?.write(this.#active.some((it) => LOUD.includes(it)) ? 1 : 0);
  }

  /** Raises the `clone` alarm. Nothing marks the end of a copied card's visit, so a timer clears it. */
  sawClone(): void {
    this.set("clone", true);
    this.#cloneTimer.start(CLONE_ALARM_MS);
  }
}
