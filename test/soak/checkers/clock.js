// What time a unit has, if any: it is set, runs on, and survives a power cut only in an RTC.

/** An RTC gives whole seconds. */
const RTC_LAG_MS = 1000;
/** From setting the clock until that is recorded. */
const RECORDING_MS = 20;

export class ClockModel {
  #unit;
  /** The site's time less the unit's virtual time. It runs on while the unit has lost it. */
  #offsetMs;
  #known = false;
  #lagMs = 0;
  /** The time that is on its way to the unit, and since when. */
  #coming;

  constructor(unit) {
    this.#unit = unit;
    unit.on("call", ({ name, args, ms }) => {
      if (name === "setClock") this.#coming = { unixMs: Date.parse(args.time), ms };
    });
    unit.on("call-ended", () => (this.#coming = undefined));
    unit.on("admin", ({ action, ms }) => {
      if (action === "clock")
        [this.#offsetMs, this.#known, this.#lagMs] = [this.#coming.unixMs - ms, true, 0];
    });
    unit.on("power-cut", () => {
      this.#known &&= unit.rtc;
      this.#lagMs = RTC_LAG_MS;
    });
  }

  get known() {
    return this.#known;
  }

  /** NaN until the clock has first been set. */
  get siteTime() {
    return this.#offsetMs + this.#unit.nowMs;
  }

  /** The extremes of what the unit's clock may have shown since `sinceMs`. Undefined stands for no time. */
  readings(sinceMs = this.#unit.nowMs) {
    const readings = this.#known
      ? [this.#offsetMs + sinceMs - this.#lagMs - 1, this.siteTime + RECORDING_MS]
      : [undefined];
    if (!this.#coming) return readings;
    const { unixMs, ms } = this.#coming;
    return [...readings, unixMs, unixMs + this.#unit.nowMs - ms];
  }
}
