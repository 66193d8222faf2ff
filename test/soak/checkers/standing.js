// Whether a door should stand unlocked: by its schedule, or by an unlock for a time, unless it has been locked.
import { WEEK_MS, inUnlockHours, nextEdge } from "./calendar.js";
import { REACTION_MS, STALL_MS } from "./patience.js";

/** An unlock's end is stored in whole seconds, and so is an RTC's time. */
const ROUNDING_MS = 2000;
const NO = { may: false, must: false };

export class Standing {
  #unit;
  /** An unlock for a time: its `since` and `until` by the clock, and by when it ends in this boot. */
  #order;
  /** A `lock` in the scheduled hours. Without `until`, the manual does not say for how long it holds. */
  #hold;
  /** The `unlock` for a time or the `lock` that has not been answered yet. */
  #call;

  constructor(unit) {
    this.#unit = unit;
    unit.on("call", ({ name, args }) => this.#onCall(name, args));
    unit.on("call-ended", () => (this.#call = undefined));
    unit.onRecord("door", ({ action }) => {
      if (action === "unlock-for") this.#onOrder();
      if (action === "remote-lock") this.#onLock();
    });
    unit.onRecord("admin", ({ action }) => {
      if (action === "lockdown-on") this.#order = undefined;
      if (action !== "clock" || !unit.up) return;
      if (this.#hold?.awaitsTime) this.#startHold();
      this.#onTime();
    });
    unit.on("power-cut", () => {
      const order = this.#order;
      this.#order = order?.until && { ...order, mayBeOver: order.mayBeOver || unit.nowMs > order.earliestMs };
      if (this.#order) this.#order.earliestMs = this.#order.latestMs = undefined;
    });
    unit.on("boot", () => unit.rtc && this.#onTime());
    unit.on("look", () => this.#forgetWhatIsOver());
  }

  /** `may` and `must` differ while the unit's time or state is in doubt. */
  get verdict() {
    const { holdings, clock, nowMs } = this.#unit;
    const ordered = { may: nowMs <= this.#order?.latestMs, must: nowMs < this.#order?.earliestMs };
    ordered.may ||= this.#call?.recorded === true;
    const verdict = { may: false, must: !this.#call };
    for (const { lockdown, hours } of holdings.states) {
      for (const unixMs of clock.readings()) {
        const scheduled = this.#scheduled(hours, unixMs);
        verdict.may ||= !lockdown && (ordered.may || scheduled.may);
        verdict.must &&= !lockdown && (ordered.must || scheduled.must);
      }
    }
    return verdict;
  }

  /** An unlock for a time or a `lock` has a say. */
  get hasOrder() {
    return Boolean(this.#order ?? this.#hold ?? this.#call);
  }

  #scheduled(hours, unixMs) {
    if (unixMs === undefined || !inUnlockHours(hours, unixMs)) return NO;
    const hold = this.#hold;
    if (hold?.awaitsTime) return NO;
    if (hold && (hold.until === undefined || hold.hours !== hours)) return { may: true, must: false };
    if (hold?.until === Infinity) return { may: unixMs > hold.since + WEEK_MS, must: false };
    const unlocked = !hold || unixMs >= hold.until;
    return { may: unlocked, must: unlocked };
  }

  #onCall(name, args) {
    if (name === "lock" || (name === "unlock" && args?.seconds)) this.#call = { ...args };
    if (name === "setClock" && this.#hold?.until && Date.parse(args.time) < this.#unit.clock.siteTime)
      this.#hold.until = undefined;
  }

  #onOrder() {
    const { clock, nowMs } = this.#unit;
    const lengthMs = 1000 * this.#call.seconds;
    this.#call.recorded = true;
    this.#hold = undefined;
    this.#order = { earliestMs: nowMs + lengthMs - REACTION_MS, latestMs: nowMs + lengthMs };
    if (clock.known) Object.assign(this.#order, { since: clock.siteTime, until: clock.siteTime + lengthMs });
  }

  #onLock() {
    this.#order = undefined;
    if (this.#unit.clock.known) this.#startHold();
    else this.#hold = { awaitsTime: true };
  }

  #startHold() {
    const { holdings, clock, nowMs } = this.#unit;
    const { hours } = holdings.latest;
    const readings = clock.readings(nowMs - REACTION_MS);
    const within = readings.map((unixMs) => inUnlockHours(hours, unixMs));
    if (!within.includes(true)) this.#hold = undefined;
    else
      this.#hold = within.includes(false)
        ? {}
        : { hours, since: clock.siteTime, until: nextEdge(hours, clock.siteTime) };
  }

  /** The unit has started with its RTC, or been given the time. */
  #onTime() {
    const { clock, nowMs } = this.#unit;
    const readings = clock.readings().filter((it) => it !== undefined);
    if (readings.length === 0) return;
    const order = this.#order;
    if (!order || order.latestMs !== undefined) return;
    const { since, until, mayBeOver } = order;
    const possible = readings.filter((it) => it >= since - ROUNDING_MS && it < until + ROUNDING_MS);
    if (possible.length === 0) return void (this.#order = undefined);
    const sure = !mayBeOver && readings.every((it) => it >= since - REACTION_MS);
    order.latestMs = nowMs + until - Math.min(...possible) + ROUNDING_MS;
    order.earliestMs = sure ? nowMs + until - Math.max(...readings) - ROUNDING_MS : -Infinity;
  }

  #forgetWhatIsOver() {
    const { holdings, clock, nowMs, up } = this.#unit;
    if (up && nowMs > this.#order?.latestMs + STALL_MS) this.#order = undefined;
    const hold = this.#hold;
    if (!hold) return;
    const isOver = ({ hours }) =>
      clock.readings().every((unixMs) => unixMs !== undefined && !inUnlockHours(hours, unixMs));
    hold.overSinceMs = up && holdings.states.every(isOver) ? (hold.overSinceMs ?? nowMs) : undefined;
    if (nowMs - hold.overSinceMs > STALL_MS) this.#hold = undefined;
  }
}
