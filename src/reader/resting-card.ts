import { elapsedMs } from "../ticks.js";

/** A card at the edge of the field comes and goes. Back within this time, it has not been away. */
const AWAY_MS = 250;
/** A card that has lain this long is not about to be swapped for another. */
const LEFT_LYING_MS = 2500;

/**
 * The card or crowd that was last dealt with, and whether it has left. A reader that has restarted sees
 * nothing either, so a miss counts only after a Config, or with no new `upsets` in the driver.
 */
export class Resting {
  /** The card that was served; in a crowd there may be none. */
  readonly uid: number | undefined;
  crowd: boolean;
  /** The field's epoch in which the card was halted. If it is idle before the next, it has been lifted. */
  haltedAt: number | undefined;
  /** When something last changed that might give this card another answer. */
  rearmedAt: number | undefined;
  /** Counts down to 0 while the card lies there. */
  #freshMs = LEFT_LYING_MS;
  #seenAt: number;
  #absence: "none" | "missed" | "missed-twice" | "configured" | "left" = "none";
  /** Undefined if polling has paused since. */
  #upsetsWhenSeen: number | undefined;
  #upsetsAtConfig = 0;

  constructor(uid: number | undefined, crowd: boolean, now: number, upsets: number) {
    this.uid = uid;
    this.crowd = crowd;
    this.#seenAt = now;
    this.#upsetsWhenSeen = upsets;
  }

  /** It has been left on the reader, as opposed to tapped. */
  get lying(): boolean {
    return this.#freshMs === 0;
  }

  get calm(): boolean {
    return this.#freshMs === 0 && this.#absence === "none";
  }

  get wantsConfig(): boolean {
    return this.#absence === "missed-twice";
  }

  assumeLying(): void {
    this.#freshMs = 0;
  }

  stalled(): void {
    this.#upsetsWhenSeen = this.haltedAt = undefined;
  }

  configured(upsets: number): void {
    if (!this.wantsConfig) return;
    this.#absence = "configured";
    this.#upsetsAtConfig = upsets;
  }

  seen(now: number, upsets: number): void {
    this.#freshMs = Math.max(0, this.#freshMs - this.unseenMs(now));
    this.#seenAt = now;
    this.#upsetsWhenSeen = upsets;
    this.#absence = "none";
  }

  missed(upsets: number): void {
    if (this.#absence === "none") this.#absence = "missed";
    else if (this.#absence === "missed") this.#absence = "missed-twice";
    else if (this.#absence === "configured")
      this.#absence = this.#upsetsAtConfig === upsets ? "left" : "missed-twice";
  }

  unseenMs(now: number): number {
    return Math.abs(elapsedMs(this.#seenAt, now));
  }

  /** Missed by a reader that is known to have been working. */
  isSurelyMissed(upsets: number): boolean {
    if (this.#absence === "none" || this.#absence === "missed") return false;
    return this.#absence === "left" || this.#upsetsWhenSeen === upsets;
  }

  hasLeft(now: number, upsets: number): boolean {
    return this.isSurelyMissed(upsets) && this.unseenMs(now) >= AWAY_MS;
  }
}
