/**
 * Publishes taps as they happen. They come from the recorder and never from the ledger, so an old record
 * cannot pass for a new tap.
 */

import type { WicketEvent } from "../../core/events.js";
import { orElse } from "../../core/storage.js";
import type { Unit } from "../../core/unit.js";
import { parseUid } from "../../mifare/uid.js";
import { elapsedMs } from "../../ticks.js";
import type { Link } from "./link.js";

export const TAP_TYPES = Object.freeze([
  "granted",
  "refused",
  "stranger",
  "paid",
  "declined",
  "unconfirmed",
  "checked",
] as const);

type TapType = (typeof TAP_TYPES)[number];

const MAX_WAITING = 8;
const FRESH_FOR_MS = 5000;

function typeOfTap({ event, granted, reason, outcome, uid }: WicketEvent): TapType | undefined {
  if (event === "access" || event === "check") {
    if (reason === "unknown-card" || reason === "not-genuine") return "stranger";
    if (event === "access") return granted ? "granted" : "refused";
    return reason === "ok" ? "checked" : "refused";
  }
  // A payment may be cancelled long after its card has gone.
  if (event !== "payment" || uid === undefined || outcome === "cancelled") return undefined;
  return outcome === "done" ? "paid" : (outcome as TapType);
}

export class Taps {
  readonly #unit: Unit;
  readonly #link: Link;
  readonly #waiting: { type: TapType; event: WicketEvent; at: number }[] = [];

  constructor(unit: Unit, link: Link) {
    this.#unit = unit;
    this.#link = link;
  }

  /** Called in the middle of a tap, so it only queues the event. */
  notice(event: WicketEvent): void {
    const type = typeOfTap(event);
    if (type && this.#waiting.push({ type, event, at: this.#unit.board.timers.ticks() }) > MAX_WAITING)
      this.#waiting.shift();
  }

  /** Gives whether it did anything. */
  send(): boolean {
    const tap = this.#waiting.shift();
    const { storage, board } = this.#unit;
    if (!tap) return false;
    if (elapsedMs(tap.at, board.timers.ticks()) > FRESH_FOR_MS) return true;
    const { uid, reason, kind, amount, balance, seq } = tap.event;
    const name = uid && orElse(() => storage.cards.find(parseUid(uid))?.name, undefined);
    const message = { event_type: tap.type, uid, name, reason, kind, amount, balance, seq };
    this.#link.publish(this.#link.topic("tap"), JSON.stringify(message), "once");
    return true;
  }
}
