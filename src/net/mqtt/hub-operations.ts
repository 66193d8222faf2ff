/** What only a hub asks for: to compare and change the card list, and to open a session over HTTP. */

import type { Auth } from "../../auth/auth.js";
import type { NetworkBoard } from "../../board/network.js";
import { toHex } from "../../bytes.js";
import { checkList, messageOf } from "../../check.js";
import { orElse } from "../../core/storage.js";
import type { Unit } from "../../core/unit.js";
import { parseUid } from "../../mifare/uid.js";
import { type CardJson, NEW_CARD } from "../../model/cards.js";
import { type Arguments, checkArguments } from "../../operations/arguments.js";
import { cardFromJson, cardToJson } from "../../operations/card-json.js";
import { type Call, networkOf } from "../../operations/operation.js";
import { type Slices, retryWhileBusy } from "../../operations/slices.js";
import { crc24 } from "../../store/encoding.js";
import { hasCode } from "../../store/index.js";
import { encodeUtf8 } from "../../utf8.js";
import { Signer } from "./signer.js";

/** In one request. */
export const MAX_CHANGES = 12;
const FINGERPRINTS_PER_PAGE = 32;
const SESSION_MS = 15 * 60_000;

type HubCall = Call<{
  readonly auth: Auth;
  readonly board: NetworkBoard;
  readonly address: string | undefined;
  readonly mqtt: { readonly bootId: string };
}>;

/** While this is set, something more urgent waits at the hub, and work on the list ends after the next card. */
export interface Haste {
  hurried: boolean;
}

/** The list's version before and after a request. `from` is null if something else changed the list meanwhile. */
export interface ListStep {
  from: string | null;
  to: string;
}

export interface ChangedCards extends ListStep {
  /** How many changes were made, with the removals first. */
  count: number;
  /** The cards that could not be stored, and are kept out instead. `error` is the last one's. */
  refused: string[];
  error?: string;
  /** The list is being rewritten in flash. More changes would fill its journal, and hold up a revocation. */
  compacting: boolean;
}

export interface Fingerprints extends ListStep {
  /** Those of the next cards, joined. */
  cards: string;
  more: boolean;
}

/** The UID, 1 or 0 for `enabled`, and a checksum of the rest. */
export function fingerprintOf({ uid, name, enabled, schedule, from, until, unbound }: CardJson): string {
  const rest = encodeUtf8([name, schedule, from, until, unbound].join("|"));
  return `${uid}${enabled ? 1 : 0}${crc24(rest).toString(16).padStart(6, "0")}`;
}

/** Rises with all that changes how the list reads: damage, and the removal of a schedule, too. */
function revisionOf({ storage, configuration: { schedules } }: Unit): number {
  const removedSchedules = schedules.nextId - schedules.all.length;
  return orElse(() => storage.cards.revision + storage.cards.damage, 0) + removedSchedules;
}

/** It is held nowhere, so no power cut, image or restore can leave a list under another's version. */
export function listVersionOf(unit: Unit, bootId: string): string {
  return `${bootId}.${revisionOf(unit)}`;
}

/** A card that cannot be stored as given must not keep the rights that it had. */
function putOrKeepOut({ storage, configuration }: Unit, json: Arguments, result: ChangedCards): void {
  const uid = parseUid(json.uid);
  try {
    storage.cards.put(cardFromJson(json, configuration.schedules));
  } catch (error) {
    if (!(error instanceof RangeError || hasCode(error, "full"))) throw error;
    try {
      storage.cards.put({ ...NEW_CARD, uid, enabled: false });
    } catch (second) {
      if (!hasCode(second, "full")) throw second;
    }
    result.refused.push(json.uid as string);
    result.error = messageOf(error);
  }
}

/** Each change stands alone and may be repeated. Any change ends a whole list that the hub was sending. */
function* changeCards(
  call: HubCall,
  { put = [], remove = [] }: Arguments,
  haste: Haste,
): Slices<ChangedCards> {
  const { unit } = call.controller;
  const { storage, recorder, field } = unit;
  const { bootId } = networkOf(call).mqtt;
  const changes = [...checkList("remove", remove, MAX_CHANGES), ...checkList("put", put, MAX_CHANGES)];
  const from = listVersionOf(unit, bootId);
  const result: ChangedCards = { from, to: from, count: 0, refused: [], compacting: false };
  for (const change of changes) {
    yield* retryWhileBusy(storage, () => {
      if (listVersionOf(unit, bootId) !== result.to) result.from = null;
      try {
        call.list.abort();
        if (typeof change === "string") storage.cards.remove(parseUid(change));
        else putOrKeepOut(unit, checkArguments(change), result);
      } finally {
        result.to = listVersionOf(unit, bootId);
      }
    });
    if (++result.count === changes.length || haste.hurried) break;
    yield;
  }
  if (result.count > 0) {
    const detail = `${result.count} changed`;
    yield* retryWhileBusy(storage, () =>
      recorder.note({ type: "admin", action: "list-replaced", by: call.by, detail }),
    );
    field.rearm();
  }
  result.compacting = storage.cards.needsMaintenance;
  return result;
}

/** Of the entries as they were given, whatever has been revoked at the unit. */
function* readFingerprints(call: HubCall, { after }: Arguments, haste: Haste): Slices<Fingerprints> {
  const { unit } = call.controller;
  const { storage, configuration } = unit;
  const { bootId } = networkOf(call).mqtt;
  const from = listVersionOf(unit, bootId);
  const list = storage.cards.list(after === undefined ? undefined : parseUid(after));
  let cards = "";
  const readOne = (): boolean => {
    const card = list.next().value;
    const entry = card && (card.enabled ? card : storage.cards.listed(card.uid));
    if (entry) cards += fingerprintOf(cardToJson(entry, configuration.schedules));
    return card !== undefined;
  };
  let more;
  for (let read = 1; (more = yield* retryWhileBusy(storage, readOne)); read++) {
    if (cards && (read >= FINGERPRINTS_PER_PAGE || haste.hurried)) break;
    if (read % 2 === 0) yield;
  }
  const to = listVersionOf(unit, bootId);
  return { from: from === to ? from : null, to, cards, more };
}

/** Others may read the reply, so the token is not in it: the hub works it out from `nonce`. */
export function sessionTokenOf(signer: Signer, nonce: string): string {
  return signer.tag(encodeUtf8(nonce)).toLowerCase();
}

function openSession(call: HubCall): Slices<unknown> {
  const { board, configuration, storage } = call.controller.unit;
  const network = networkOf(call);
  return retryWhileBusy(storage, () => {
    const nonce = toHex(network.board.random(16));
    const token = sessionTokenOf(new Signer(board.cipher, configuration.keys, "session"), nonce);
    network.auth.openBriefSession(token, SESSION_MS);
    return { address: network.address ?? null, nonce };
  });
}

export const HUB_OPERATIONS: Readonly<
  Record<string, (call: HubCall, args: Arguments, haste: Haste) => Slices<unknown>>
> = Object.freeze({ changeCards, readFingerprints, openSession });
