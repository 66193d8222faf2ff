/** The Wi-Fi around the unit, and its radio. */

import type { Radio } from "../../src/board/network.js";
import type { Processor } from "../esp32/processor.js";
import type { Scheduled, Timeline } from "../timeline.js";

/** Assumed: a scan, the handshake and DHCP. */
const JOIN_US = 3_000_000;
/** Assumed, as the driver is closed: how long its calls block. A start calibrates the radio in full. */
const BLOCKS_US = { start: 300_000, accessPoint: 100_000, station: 50_000 };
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
    let started = false;
    /** Gives whether the power is still on. */
    const block = (durationUs: number): boolean => {
      if (processor.powered) processor.stall(durationUs + (started ? 0 : BLOCKS_US.start));
      started = true;
      return processor.powered;
    };
    const switchAccessPoint = (open: boolean): void => {
      if (processor.powered) this.accessPointOpen = open;
      block(BLOCKS_US.accessPoint);
    };
    return {
      join: (ssid, password, onChange) => {
        if (!block(BLOCKS_US.station)) return;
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
      leave: () => {
        if (this.#report && block(BLOCKS_US.station)) this.#leave();
      },
      openAccessPoint: () => switchAccessPoint(true),
      closeAccessPoint: () => switchAccessPoint(false),
    };
  }

  #leave(): void {
    this.#joining?.cancel();
    this.#report = undefined;
    this.joined = false;
  }
}
