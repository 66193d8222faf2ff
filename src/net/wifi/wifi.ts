import type { Radio } from "../../board/network.js";
import type { Controller } from "../../controller.js";
import type { Timer } from "../../ticks.js";
import { RadioTask } from "./radio-task.js";

/** The radio may never report a try that fails, as when no address is handed out. */
const JOIN_WITHIN_MS = 30_000;
const FIRST_PAUSE_MS = 1000;
const MAX_PAUSE_MS = 60_000;

/** Keeps the radio on one network, for as long as it takes. */
export class Wifi {
  address: string | undefined;
  readonly #radio: Radio;
  readonly #onChange: () => void;
  readonly #timer: Timer;
  readonly #radioTask: RadioTask;
  #ssid = "";
  #password = "";
  #joining = false;
  /** Rises when a try is given up, which is some time before the radio is told. */
  #failures = 0;
  #pauseMs = FIRST_PAUSE_MS;

  constructor(radio: Radio, controller: Controller, onChange: () => void) {
    this.#radio = radio;
    this.#onChange = onChange;
    this.#radioTask = new RadioTask(controller);
    this.#timer = controller.unit.board.timers.create(() =>
      this.#joining ? this.#failed() : this.#radioTask.request(() => this.#join()),
    );
  }

  /** Begins after a pause, in which the reply to whoever changed the network can still leave by the old one. */
  use(ssid: string, password: string): void {
    if (ssid === this.#ssid && password === this.#password) return;
    this.#ssid = ssid;
    this.#password = password;
    this.#joining = false;
    this.#pauseMs = FIRST_PAUSE_MS;
    this.#timer.start(FIRST_PAUSE_MS);
  }

  #join(): void {
    this.#leave();
    if (!this.#ssid) return;
    this.#joining = true;
    this.#timer.start(JOIN_WITHIN_MS);
    const failures = this.#failures;
    try {
      this.#radio.join(this.#ssid, this.#password, (address) => {
        if (failures !== this.#failures) return;
        if (address) this.#joined(address);
        else this.#failed();
      });
    } catch {
      this.#failed();
    }
  }

  #joined(address: string): void {
    // Otherwise the timer is counting down to another network.
    if (this.#joining) this.#timer.stop();
    this.#joining = false;
    this.#pauseMs = FIRST_PAUSE_MS;
    this.#setAddress(address);
  }

  #failed(): void {
    this.#joining = false;
    this.#failures++;
    this.#setAddress(undefined);
    this.#radioTask.request(() => this.#leave());
    this.#timer.start(this.#pauseMs);
    this.#pauseMs = Math.min(MAX_PAUSE_MS, 2 * this.#pauseMs);
  }

  #leave(): void {
    try {
      this.#radio.leave();
    } catch {
      // The next try begins afresh all the same.
    }
    this.#setAddress(undefined);
  }

  #setAddress(address: string | undefined): void {
    if (address === this.address) return;
    this.address = address;
    this.#onChange();
  }
}
