import { elapsedMs } from "../ticks.js";

/** A card at the edge of the field flickers. One that is back within this time has not left. */
const AWAY_MS = 250;
/** A card that has lain this long is not about to be swapped for another. */
export const LEFT_LYING_MS = 2500;

/**
 * The card that was served last, or the `crowd` of several that was refused, and whether it has left. A
 * restarted reader sees no card either, so a missed poll counts only after a Config, or if the driver's
 * `linkFaults` have not changed.
 */
export class RestingCard {
  /** The card that was served; in a crowd there may be none. */
  readonly uid: number | undefined;
  crowd: boolean;
  /**
   * The field's epoch when the card was halted. A halted card becomes idle only by losing power, so if it is
   * idle in the same epoch, it was removed.
   */
  haltedAt: number | undefined;
  /** When `Field.rearm` was last called for this card. */
  rearmedAt: number | undefined;
  /** The next poll that finds the card hands it over, although it is no tap. */
  wanted = false;
  /** Since it last answered, a poll has found something else: another card, or one that could not be read. */
  displaced = false;
  /** Counts down to 0 while the card lies there. */
  #freshMs = LEFT_LYING_MS;
  #seenAt: number;
  #assumed = false;
  #absence: "none" | "missed" | "missed-twice" | "configured" | "left" = "none";
  /** Undefined if polling has paused since. */
  #linkFaultsWhenSeen: number | undefined;
  #linkFaultsAtConfig = 0;

  constructor(uid: number | undefined, crowd: boolean, now: number, linkFaults: number) {
    this.uid = uid;
    this.crowd = crowd;
    this.#seenAt = now;
    this.#linkFaultsWhenSeen = linkFaults;
  }

  /** It has been left on the reader, as opposed to tapped. */
  get lying(): boolean {
    return this.#freshMs === 0;
  }

  get undisturbed(): boolean {
    return this.#freshMs === 0 && this.#absence === "none";
  }

  /** It answered the last poll. */
  get present(): boolean {
    return this.#absence === "none" && !this.#assumed;
  }

  get wantsConfig(): boolean {
    return this.#absence === "missed-twice";
  }

  assumeLying(): void {
    this.#assumed = true;
    this.#freshMs = 0;
  }

  stalled(): void {
    this.#linkFaultsWhenSeen = this.haltedAt = undefined;
  }

  configured(linkFaults: number): void {
    if (!this.wantsConfig) return;
    this.#absence = "configured";
    this.#linkFaultsAtConfig = linkFaults;
  }

  seen(now: number, linkFaults: number): void {
    this.#freshMs = Math.max(0, this.#freshMs - this.unseenMs(now));
    this.#seenAt = now;
    this.#linkFaultsWhenSeen = linkFaults;
    this.#absence = "none";
    this.#assumed = this.displaced = false;
  }

  missed(linkFaults: number): void {
    if (this.#absence === "none") this.#absence = "missed";
    else if (this.#absence === "missed") this.#absence = "missed-twice";
    else if (this.#absence === "configured")
      this.#absence = this.#linkFaultsAtConfig === linkFaults ? "left" : "missed-twice";
  }

  unseenMs(now: number): number {
    return Math.abs(elapsedMs(this.#seenAt, now));
  }

  /** Whether the card was missed by a reader that is known to have been working. */
  isSurelyMissed(linkFaults: number): boolean {
    if (this.#absence === "none" || this.#absence === "missed") return false;
    return this.#absence === "left" || this.#linkFaultsWhenSeen === linkFaults;
  }

  /** Whether a poll has spoken against the card, with no fault on the line since it last answered. */
  isDoubted(linkFaults: number): boolean {
    return (this.displaced || this.#absence !== "none") && this.#linkFaultsWhenSeen === linkFaults;
  }

  hasLeft(now: number, linkFaults: number): boolean {
    return this.isSurelyMissed(linkFaults) && this.unseenMs(now) >= AWAY_MS;
  }
}
