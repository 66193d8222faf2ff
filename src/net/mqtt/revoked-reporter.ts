import { orElse } from "../../core/storage.js";
import type { Unit } from "../../core/unit.js";
import { formatUid } from "../../mifare/uid.js";
import type { Link } from "./link.js";

const MAX_UIDS = 64;

/** Keeps a retained message of the cards that were revoked at this unit, for whoever publishes its list. */
export class RevokedReporter {
  readonly #unit: Unit;
  readonly #link: Link;
  #revision: number | undefined;

  constructor(unit: Unit, link: Link) {
    this.#unit = unit;
    this.#link = link;
  }

  /** Gives whether it sent anything. */
  send(): boolean {
    const revocations = orElse(() => this.#unit.storage.cards.revocations, undefined);
    if (!revocations || revocations.revision === this.#revision) return false;
    this.#revision = revocations.revision;
    const uids: string[] = [];
    orElse(() => {
      for (const uid of revocations.uids()) if (uids.push(formatUid(uid)) === MAX_UIDS) break;
    }, undefined);
    const text = JSON.stringify({ count: revocations.count, uids });
    this.#link.publish(this.#link.topic("revoked"), text, "retained");
    return true;
  }
}
