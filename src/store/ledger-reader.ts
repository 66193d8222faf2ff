/** Reads the ledger a sector at a time. It may grow, or lose its oldest sector, between two records. */

import type { Steps } from "../steps.js";
import type { LedgerRing } from "./ledger-ring.js";
import {
  ACKNOWLEDGEMENT,
  FIRST_RECORD_AT,
  maxRecordsAfter,
  type SectorScan,
  type StoredEntry,
} from "./ledger-sector.js";

export function* readForward(ring: LedgerRing, from: number): Generator<StoredEntry> {
  let opening = from < ring.nextSeq ? (ring.openingFor(from) ?? ring.oldest) : undefined;
  while (opening) {
    const { ordinal } = opening;
    const wasHead = ordinal === ring.head;
    const endSeq = ring.endSeqOf(ordinal);
    const scan = ring.scan(opening);
    for (let at = scan.next(); at !== undefined; at = scan.next()) {
      const entry = scan.seq >= from ? decode(ring, scan, at) : undefined;
      if (!entry || entry.seq >= (endSeq ?? Infinity)) continue;
      from = entry.seq + 1;
      scan.narrow();
      yield entry;
      if (!isHeld(ring, ordinal)) break;
    }
    const grown = wasHead && endSeq !== ring.nextSeq;
    if (!grown && isHeld(ring, ordinal)) checkEnd(ring, scan, endSeq);
    const next = Math.max(grown ? ordinal : ordinal + 1, ring.oldest?.ordinal ?? Infinity);
    opening = ring.firstOpening(next, ring.head);
  }
}

export function* readBackward(ring: LedgerRing, from: number): Generator<StoredEntry> {
  let ordinal = ring.openingFor(from)?.ordinal ?? -1;
  for (; isHeld(ring, ordinal); ordinal--) {
    const opening = ring.firstOpening(ordinal, ordinal);
    if (!opening) continue;
    const endSeq = ring.endSeqOf(ordinal);
    const scan = ring.scan(opening);
    const places = placesIn(scan, (seq) => seq <= from && seq < (endSeq ?? Infinity));
    checkEnd(ring, scan, endSeq);
    scan.narrow();
    for (let left = places.length; left > 0 && isHeld(ring, ordinal);) {
      const entry = decode(ring, scan, places[--left]);
      if (entry) yield entry;
    }
  }
}

/**
 * The number of the `count`th record from the end. It counts records, since damage makes the numbers jump.
 */
export function* startOfLast(ring: LedgerRing, count: number): Steps<number> {
  let start = ring.nextSeq;
  for (let ordinal = ring.head; count > 0 && isHeld(ring, ordinal); ordinal--) {
    const opening = ring.firstOpening(ordinal, ordinal);
    if (!opening) continue;
    const scan = ring.scan(opening);
    // An acknowledgement takes no number.
    const places = placesIn(scan, (seq) => seq < scan.nextSeq);
    const found = places.length;
    if (found > 0) start = scan.seqAt(places[Math.max(0, found - count)]);
    count -= found;
    yield;
  }
  return start;
}

function isHeld(ring: LedgerRing, ordinal: number): boolean {
  return ordinal >= (ring.oldest?.ordinal ?? Infinity);
}

/** Walks a sector to its end, and gives the offsets of the records that are wanted. */
function placesIn(scan: SectorScan, wanted: (seq: number) => boolean): Uint16Array {
  const places = new Uint16Array(maxRecordsAfter(FIRST_RECORD_AT));
  let count = 0;
  for (let at = scan.next(); at !== undefined; at = scan.next()) {
    if (wanted(scan.seq)) places[count++] = at;
  }
  return places.slice(0, count);
}

function decode(ring: LedgerRing, scan: SectorScan, at: number): StoredEntry | undefined {
  const entry = scan.decode(at);
  if (scan.damaged) ring.noteDamage(scan.ordinal);
  return entry?.type === ACKNOWLEDGEMENT ? undefined : entry;
}

/**
 * Notes damage in a scanned sector. Records that decayed to blank show only as a gap before the next sector's
 * first number.
 */
function checkEnd(ring: LedgerRing, scan: SectorScan, endSeq = 0): void {
  if (scan.damaged || scan.nextSeq < endSeq) ring.noteDamage(scan.ordinal);
}
