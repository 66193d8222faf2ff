import type { Random } from "../random.js";
import type { Timeline } from "../timeline.js";
import { TIMES } from "./behaviour.js";
import type { ReaderBehaviour } from "./behaviour.js";
import { Eeprom } from "./eeprom.js";
import type { ReaderEvent } from "./events.js";
import { Field } from "./field.js";
import { Status } from "./protocol.js";
import type { Work } from "./protocol.js";
import { Radio } from "./radio.js";
import { Signals } from "./signals.js";

/** The parts that commands act on, and the mode that decides whether the field may be on. */
export class Device {
  readonly behaviour: ReaderBehaviour;
  readonly field: Field;
  readonly radio: Radio;
  readonly signals: Signals;
  readonly eeprom = new Eeprom();
  #mode: "unconfigured" | "configured" | "standby" = "unconfigured";

  constructor(
    timeline: Timeline,
    random: Random,
    behaviour: ReaderBehaviour,
    emit: (event: ReaderEvent) => void,
  ) {
    this.behaviour = behaviour;
    this.field = new Field(timeline, random, behaviour);
    this.radio = new Radio(this.field, behaviour);
    this.signals = new Signals(timeline, behaviour, emit);
  }

  /** Loses all that is volatile. */
  forget(powered: boolean): void {
    this.#mode = "unconfigured";
    this.field.switchOff();
    this.eeprom.activateKeys();
    this.signals.rest(powered);
  }

  *configure(): Work {
    this.forget(true);
    yield TIMES.configUs;
    this.#mode = "configured";
    yield* this.#raiseField();
    return Status.ok;
  }

  close(): number {
    this.#mode = "standby";
    this.field.switchOff();
    return Status.ok;
  }

  /** With 0, the field stays off until the next Request. */
  *dropField(durationMs: number): Work {
    this.field.switchOff();
    if (durationMs > 0) {
      yield durationMs * 1000;
      yield* this.#raiseField();
    }
    return Status.ok;
  }

  *request(wakeHalted: boolean): Work {
    if (!this.field.on) yield* this.#raiseField();
    return yield* this.radio.request(wakeHalted);
  }

  *#raiseField(): Work<void> {
    if (this.#mode === "standby" || (this.#mode === "unconfigured" && this.behaviour.strict)) return;
    this.field.switchOn();
    yield TIMES.cardPowerUpUs;
  }
}
