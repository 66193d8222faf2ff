/** A transfer at a till bars the lost card only there, and the card still holds its money. So the hub revokes it. */

import { messageOf } from "../../src/check.js";
import { formatUid, whyUnsupported } from "../../src/mifare/uid.js";
import { accessService } from "../groups/access.js";
import type { Hub, Service } from "../hub.js";
import { findCard, revokeCard } from "../members/cards.js";
import { IS_OF_CARD } from "../migrations/005-record-spans.js";
import { isFromFile } from "../records/held-ledger.js";
import { type HeldRecord, recordsService } from "../records/records.js";
import { setting } from "../settings.js";
import { unitsService } from "../units/units.js";

/** A stolen till can invent transfers, and must not lock every member out with them. */
export const MAX_A_DAY = 20;
const MAX_WAITING = 200;
const DAY_S = 86_400;
const LOOK_EVERY_MS = 60_000;

interface Moves {
  /** The cards to revoke. `at` is the transfer's time, and `isVouched` that it came in an export of the staff's. */
  waiting: { uid: number; at: number; isVouched: boolean }[];
  /** When the hub has revoked cards on this till's word, within the last day. */
  revokedAt: number[];
}

/** By till and generation, so that what a stolen board has said ends when it is shut out. */
const MOVES = setting<Record<string, Moves>>("movedCards", {});

export class MovedCards {
  readonly #hub: Hub;
  readonly #timer: NodeJS.Timeout;
  #soon: NodeJS.Immediate | undefined;

  constructor(hub: Hub) {
    this.#hub = hub;
    hub.service(recordsService).onRecord((held) => this.#take(held));
    this.#timer = setInterval(() => this.review(), LOOK_EVERY_MS);
    this.review();
  }

  /** For the overview. */
  get faults(): string[] {
    return Object.entries(this.#hub.settings.get(MOVES)).flatMap(([key, { waiting, revokedAt }]) => {
      if (waiting.length === 0 || revokedAt.length < MAX_A_DAY) return [];
      const [id, generation] = key.split(" ").map(Number);
      const till = this.#hub.service(unitsService).get(id);
      if (till.generation !== generation) return [];
      const uids = waiting.slice(0, 5).map(({ uid }) => formatUid(uid));
      return `${till.name} says that it has moved the money of over ${MAX_A_DAY} lost cards in a day, so the hub has stopped revoking them. If it was stolen, shut it out. If not, report these cards lost: ${uids.join(", ")}${waiting.length > uids.length ? ", and more" : ""}.`;
    });
  }

  review(): void {
    const { db, settings } = this.#hub;
    const all = settings.get(MOVES);
    if (Object.keys(all).length === 0 || !this.#hub.service(accessService).inCharge) return;
    try {
      db.transaction(() => {
        const left = Object.entries(all)
          .map(([key, moves]): [string, Moves] => [key, this.#revoke(key, moves)])
          .filter(([, { waiting, revokedAt }]) => waiting.length + revokedAt.length > 0);
        if (JSON.stringify(left) !== JSON.stringify(Object.entries(all)))
          settings.set(MOVES, Object.fromEntries(left));
      });
    } catch (error) {
      this.#hub.log(`Cannot revoke the cards whose money a till has moved: ${messageOf(error)}`);
    }
  }

  close(): void {
    clearInterval(this.#timer);
    clearImmediate(this.#soon);
  }

  /** In the record's own transaction, so that no crash comes between the two. An intent counts: it may have been done. */
  #take({ unitId, at, record }: HeldRecord): void {
    const uid = record.type === "intent" ? record.lostUid : undefined;
    if (uid === undefined || whyUnsupported(uid) || this.#isRevoked(uid)) return;
    const { kind, generation } = this.#hub.service(unitsService).get(unitId);
    const { settings, db } = this.#hub;
    const [all, key] = [settings.get(MOVES), `${unitId} ${generation}`];
    const { waiting = [], revokedAt = [] } = all[key] ?? {};
    if (kind !== "till" || waiting.length >= MAX_WAITING || waiting.some((it) => it.uid === uid)) return;
    const isVouched = isFromFile(record);
    settings.set(MOVES, { ...all, [key]: { waiting: [...waiting, { uid, at, isVouched }], revokedAt } });
    db.afterCommit(() => {
      clearImmediate(this.#soon);
      this.#soon = setImmediate(() => this.review());
    });
  }

  /** Returns what is left. */
  #revoke(key: string, moves: Moves): Moves {
    const hub = this.#hub;
    const [id, generation] = key.split(" ").map(Number);
    const till = hub.service(unitsService).get(id);
    const revokedAt = moves.revokedAt.filter((at) => at > hub.now() - DAY_S);
    const waiting = moves.waiting.filter(({ uid, at, isVouched }) => {
      if (this.#isRevoked(uid) || this.#isIssuedSince(uid, at)) return false;
      if (!isVouched && till.generation !== generation) return false;
      if (!isVouched && revokedAt.length >= MAX_A_DAY) return true;
      if (!isVouched) revokedAt.push(hub.now());
      hub.service(accessService).change(() => revokeCard(hub, uid, "lost"), { urgent: true });
      hub.audit.add("The hub", `Revoked the card ${formatUid(uid)}, as ${till.name} has moved its money`);
      return false;
    });
    return { waiting, revokedAt };
  }

  #isRevoked(uid: number): boolean {
    const state = findCard(this.#hub, uid)?.state;
    return state === "lost" || state === "revoked";
  }

  /** In an old ledger, the card may have turned up since and been given a new purse. */
  #isIssuedSince(uid: number, at: number): boolean {
    const sql = `SELECT 1 FROM records INDEXED BY records_by_card
      WHERE ${IS_OF_CARD} AND at > ? AND type = 'admin' AND json ->> 'action' = 'card-issued'
        AND unit_id IN (SELECT id FROM units WHERE kind = 'till')`;
    return this.#hub.db.get(sql, uid, at) !== undefined;
  }
}

export const movedCardsService: Service<MovedCards> = {
  start: (hub) => new MovedCards(hub),
  stop: (it) => it.close(),
};
