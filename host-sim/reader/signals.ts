import type { Timeline } from "../timeline.js";
import { TIMES } from "./behaviour.js";
import type { ReaderBehaviour } from "./behaviour.js";
import type { LedState, ReaderEvent } from "./events.js";

const LED_STATES = {
  rs232: { set: "off", clear: "green", unpowered: "off" },
  usb: { set: "red", clear: "green", unpowered: "off" },
  mf6201st: { set: "high", clear: "low", unpowered: "off" },
} as const;

type Drive = "set" | "clear" | "unpowered";

/** The LED, or the module's CTL pin, and the buzzer. */
export class Signals {
  readonly #timeline: Timeline;
  readonly #behaviour: ReaderBehaviour;
  readonly #emit: (event: ReaderEvent) => void;
  #drive: Drive = "set";
  #quietAtUs = 0;

  constructor(timeline: Timeline, behaviour: ReaderBehaviour, emit: (event: ReaderEvent) => void) {
    this.#timeline = timeline;
    this.#behaviour = behaviour;
    this.#emit = emit;
  }

  get led(): LedState {
    return LED_STATES[this.#behaviour.model][this.#drive];
  }

  driveLed(drive: Drive): void {
    const before = this.led;
    this.#drive = drive;
    if (this.led !== before) this.#emit({ kind: "led", state: this.led });
  }

  /** Starts a pattern in place of any other, and returns how long it lasts in microseconds. */
  buzz(tone: number, onSteps: number, offSteps: number, count: number): number {
    const onMs = onSteps * TIMES.buzzerStepMs;
    const offMs = offSteps * TIMES.buzzerStepMs;
    const durationUs = (onMs + offMs) * count * 1000;
    this.#quietAtUs = this.#timeline.nowUs + durationUs;
    this.#emit({ kind: "buzzer", tone, onMs, offMs, count });
    return durationUs;
  }

  rest(powered: boolean): void {
    if (this.#timeline.nowUs < this.#quietAtUs) this.buzz(0, 0, 0, 0);
    this.driveLed(powered ? "set" : "unpowered");
  }
}
