/**
 * Reads what src/store/compact-form.ts sends, with the stores' own decoders and checksums. It needs no Node API.
 * It vouches only for what is intact and wholly understood. The rest is left to the JSON routes, where the unit
 * itself meets the damage, and reports it.
 */

import { joinBytes, sameBytes } from "../../src/bytes.js";
import { type Fields, describeRecord } from "../../src/core/events.js";
import type { CardJson } from "../../src/model/cards.js";
import { cardToJson } from "../../src/operations/card-json.js";
import { decodeCard } from "../../src/store/card-codec.js";
import { FRAMES, FRAME_HEAD_BYTES } from "../../src/store/compact-form.js";
import { getUint } from "../../src/store/encoding.js";
import { ACKNOWLEDGEMENT, SectorScan, type StoredEntry } from "../../src/store/ledger-sector.js";
import { SECTOR_BYTES } from "../../src/store/medium.js";
import { decodeRecord, encodeRecord } from "../../src/store/record-codec.js";
import { entriesOfRun } from "../../src/store/table-index.js";
import { decodeUtf8 } from "../../src/utf8.js";

export interface LedgerPage {
  records: Fields[];
  /** The `from` of the next page, if there is one. */
  next?: number;
}

interface Frame {
  kind: number;
  bytes: Uint8Array;
}

/** The frames before the `end` frame, and that one's number. Undefined unless there is one, and all are of `kinds`. */
function framesIn(reply: Uint8Array, kinds: number[]): { frames: Frame[]; end: number } | undefined {
  const frames: Frame[] = [];
  let at = 0;
  while (at + FRAME_HEAD_BYTES <= reply.length) {
    const [kind, start] = [reply[at], at + FRAME_HEAD_BYTES];
    at = start + getUint(reply, at + 1, 2);
    frames.push({ kind, bytes: reply.subarray(start, at) });
  }
  const last = frames.pop();
  const isWhole = at === reply.length && last?.kind === FRAMES.end && last.bytes.length === 4;
  return isWhole && frames.every(({ kind }) => kinds.includes(kind))
    ? { frames, end: getUint(last.bytes, 0, 4) }
    : undefined;
}

/** A later release's field or word would be lost here, and shows as a record that does not encode to its bytes. */
function understood({ seq, time, type, payload }: StoredEntry): Fields | undefined {
  const record = decodeRecord(type, payload);
  try {
    if (record.type === "unknown" || !sameBytes(encodeRecord(record).payload, payload)) return undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
  return describeRecord({ ...record, seq, time });
}

/** Every record from `firstSeq` up to `endSeq`, or undefined. */
function recordsIn(
  sector: Uint8Array,
  ordinal: number,
  firstSeq: number,
  endSeq: number,
): Fields[] | undefined {
  if (sector.length !== SECTOR_BYTES) return undefined;
  const scan = new SectorScan({ read: (at, length) => sector.slice(at, at + length) }, 0, ordinal, firstSeq);
  const records: Fields[] = [];
  while (firstSeq + records.length < endSeq) {
    const at = scan.next();
    const entry = at === undefined ? undefined : scan.decode(at);
    if (!entry || scan.damaged) return undefined;
    if (entry.type === ACKNOWLEDGEMENT) continue;
    const record = entry.seq === firstSeq + records.length ? understood(entry) : undefined;
    if (!record) return undefined;
    records.push(record);
  }
  return records;
}

/** The records from `from` on, as far as they can be vouched for. Undefined if not even the first can. */
export function decodeLedger(reply: Uint8Array, from: number): LedgerPage | undefined {
  const { frames, end: nextSeq } = framesIn(reply, [FRAMES.sector, FRAMES.bytes]) ?? {};
  if (!frames || nextSeq === undefined) return undefined;
  const sectors: Uint8Array[][] = [];
  for (const { kind, bytes } of frames) {
    if (kind === FRAMES.sector) sectors.push([bytes]);
    else sectors.at(-1)?.push(bytes);
  }
  const records: Fields[] = [];
  let next = from;
  for (const [head, ...pieces] of sectors) {
    const [ordinal, firstSeq, endSeq] = [0, 4, 8].map((at) => getUint(head, at, 4));
    const found = recordsIn(joinBytes(...pieces), ordinal, firstSeq, endSeq);
    if (!found) break;
    records.push(...found.slice(Math.max(0, next - firstSeq)));
    next = Math.max(next, endSeq);
  }
  if (next >= nextSeq) return { records };
  return records.length > 0 ? { records, next } : undefined;
}

/** In order of UID, as `GET /api/cards` gives them. Undefined unless every card is there and intact. */
export function decodeCards(reply: Uint8Array): CardJson[] | undefined {
  const { run, change, revoked, schedule } = FRAMES;
  const { frames, end: count } = framesIn(reply, [run, change, revoked, schedule]) ?? {};
  if (!frames) return undefined;
  const values = new Map<number, Uint8Array>();
  const barred = new Set<number>();
  const schedules = new Map<number, { name: string }>();
  for (const { kind, bytes } of frames) {
    const uid = getUint(bytes, 0, 4);
    if (kind === run)
      for (const { key, value } of entriesOfRun(bytes[0], bytes.subarray(1))) values.set(key, value);
    else if (kind === revoked) barred.add(uid);
    else if (kind === schedule) schedules.set(bytes[0], { name: decodeUtf8(bytes.subarray(1)) });
    else if (bytes.length > 4) values.set(uid, bytes.subarray(4));
    else values.delete(uid);
  }
  if (values.size !== count) return undefined;
  const names = { byId: (id: number) => schedules.get(id) };
  return [...values]
    .sort(([a], [b]) => a - b)
    .map(([uid, value]) => {
      const card = decodeCard(uid, value);
      return cardToJson({ ...card, enabled: card.enabled && !barred.has(uid) }, names);
    });
}
