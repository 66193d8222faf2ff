/** The Wi-Fi around the unit, and its radio. */

import type { Radio } from "../../src/admin/network/network-board.js";
import type { Processor } from "../esp32/processor.js";
import type { Scheduled, Timeline } from "../timeline.js";

/** Assumed: a scan, the handshake and DHCP. */
const JOIN_US = 3_000_000;
/** From the range that is kept for examples. */
const ADDRESS = "192.0.2.10";

export interface Router {
  ssid: string;
  password: string;
  /** It lets the unit in and hands out no address, so the radio reports nothing. */
  silent?: boolean;
}

export class Air {
  accessPointOpen = false;
  joined = false;
  /** How often the radio has been asked to join. */
  tries = 0;
  readonly #timeline: Timeline;
  #router: Router | undefined;
  #report: ((address: string | undefined) => void) | undefined;
  #joining: Scheduled | undefined;

  constructor(timeline: Timeline, router: Router | undefined) {
    this.#timeline = timeline;
    this.#router = router;
  }

  /** Undefined turns it off. Either way the unit loses its link. */
  setRouter(router: Router | undefined): void {
    this.#router = router;
    if (this.joined) this.#report?.(undefined);
    this.joined = false;
  }

  powerOff(): void {
    this.#leave();
    this.accessPointOpen = false;
  }

  radioFor(processor: Processor): Radio {
    return {
      join: (ssid, password, onChange) => {
        this.tries++;
        const report = (address: string | undefined): void =>
          processor.post(() => this.#report === report && onChange(address));
        this.#report = report;
        this.#joining = this.#timeline.after(JOIN_US, () => {
          if (this.#router?.silent) return;
          this.joined = this.#router?.ssid === ssid && this.#router.password === password;
          report(this.joined ? ADDRESS : undefined);
        });
      },
      leave: () => this.#leave(),
      openAccessPoint: () => (this.accessPointOpen = true),
      closeAccessPoint: () => (this.accessPointOpen = false),
    };
  }

  #leave(): void {
    this.#joining?.cancel();
    this.#report = undefined;
    this.joined = false;
  }
}
