/** From an esp-rfid user backup to cards. */

import { originalsOf } from "../../src/mifare/short-uid.js";
import { formatUid, whyUnsupported } from "../../src/mifare/uid.js";
import { formatDate } from "../../src/time/dates.js";
import { localTime, parseZone, type Zone } from "../../src/time/zone.js";
import { isObject, lineOfJsonFault } from "../files/json.js";
import { counted, quote } from "../wording.js";
import type { ListedCard } from "./card.js";
import type { ColumnChoice } from "./column-choice.js";
import { readHolder, type Entry } from "./esp-rfid-holder.js";
import type { UidStyle } from "./headings.js";
import { MAX_LIST_CARDS } from "./limits.js";
import { ListBuilder } from "./list-builder.js";
import type { ListOptions } from "./options.js";
import { BadValue, CardListError, type Report } from "./report.js";
import { inferBase, readUid, styleOf } from "./uid-cell.js";
import { checkNotThreeBytes } from "./wiegand.js";

const BACKUP_TYPE = "esp-rfid-userbackup";
const LEFT_OUT = "entries that are left out";

export function readBackup(
  text: string,
  choices: ColumnChoice[],
  options: ListOptions,
  report: Report,
): ListedCard[] {
  const zone = readZone(options.zone);
  const ignored = ignoredDates(choices);
  const entries = readEntries(text);
  const uids = entries.map(uidText);
  // With a Wiegand reader esp-rfid may store decimal numbers, and the backup does not say so.
  const style = options.uidFormat
    ? styleOf(options.uidFormat)
    : { base: inferBase(uids, (uid) => /[a-f]/i.test(uid), report) };
  checkNotThreeBytes(uids, style, report);
  const spelledOut = new Set(uids.filter((uid) => uid.length === 8).map((uid) => uid.toUpperCase()));

  const today = formatDate(localTime(zone, options.now ?? Math.floor(Date.now() / 1000)).day);
  let expiredCount = 0;

  const builder = new ListBuilder(report);
  for (const [at, entry] of entries.entries()) {
    const name = isObject(entry) && typeof entry.username === "string" ? entry.username : "";
    const place = name ? `entry ${at + 1} (${quote(name)})` : `entry ${at + 1}`;
    const warn = (message: string, kind: string): void => report.warn(`${place}: ${message}`, kind);
    report.check(place, () => {
      if (!isObject(entry) || !uids[at])
        throw new BadValue('"uid" is missing or is not text; correct or delete the entry');
      const { candidates, unbound } = resolveUid(uids[at], style, spelledOut, warn);
      if (candidates.length === 0) return;
      const holder = readHolder(entry, zone, ignored, warn);
      if (holder.enabled && holder.until && holder.until < today) expiredCount++;
      for (const uid of candidates) builder.add({ uid, ...holder, ...(unbound && { unbound }) }, place);
    });
  }
  report.throwIfBad("entry", "entries");
  if (expiredCount > 0)
    report.warn(
      `${counted(expiredCount, "enabled card")} ${expiredCount === 1 ? "has" : "have"} expired and will not open the door; esp-rfid up to 0.8.1 never checked validuntil, so to drop those dates give <column> validuntil=ignore`,
    );
  return builder.cards;
}

function ignoredDates(choices: ColumnChoice[]): Set<string> {
  const keys = choices.map(({ column }) => column.toLowerCase());
  if (choices.every(({ meaning }, at) => meaning === "ignore" && /^valid(since|until)$/.test(keys[at])))
    return new Set(keys);
  throw new CardListError("an esp-rfid backup takes only <column> validuntil=ignore and validsince=ignore");
}

function readZone(rule = "UTC0"): Zone {
  try {
    return parseZone(rule);
  } catch (error) {
    if (error instanceof RangeError) throw new CardListError(error.message);
    throw error;
  }
}

function readEntries(text: string): unknown[] {
  let backup: unknown;
  try {
    backup = JSON.parse(text.trim());
  } catch {
    throw new CardListError(
      `the file is not valid JSON at line ${lineOfJsonFault(text)}; undo any edits, or download the user backup again`,
    );
  }
  if (!isObject(backup) || backup.type !== BACKUP_TYPE || !Array.isArray(backup.list))
    throw new CardListError(
      `the JSON lacks "type": "${BACKUP_TYPE}" or a "list"; give esp-rfid's backup of users, not of settings`,
    );
  if (backup.list.length > MAX_LIST_CARDS)
    throw new CardListError(`the backup has more than ${MAX_LIST_CARDS} entries; split it by door`);
  return backup.list;
}

function uidText(entry: unknown): string {
  const { uid }: Entry = isObject(entry) ? entry : {};
  return typeof uid === "string" ? uid.trim() : "";
}

/**
 * Each UID has one shortened form, so two different shortened entries never match the same card. A shortened
 * entry can only collide with a full one, which wins, as it does in esp-rfid.
 */
function resolveUid(
  text: string,
  style: UidStyle,
  spelledOut: Set<string>,
  warn: (message: string, kind: string) => void,
): { candidates: string[]; unbound?: boolean } {
  const subject = `UID ${quote(text)}`;
  const leaveOut = (reason: string): { candidates: string[] } => {
    warn(`${subject} is left out: ${reason}; give the holder another card`, LEFT_OUT);
    return { candidates: [] };
  };
  if (!style.base && /^\d+$/.test(text))
    throw new BadValue(`${subject} could be hex, or decimal from a Wiegand reader; give <uidFormat>`);
  if (style.base !== "decimal" && /^[0-9a-f]{9,20}$/i.test(text))
    return leaveOut("it is longer than the 4 bytes that this reader handles");

  const isShort = style.base !== "decimal" && !style.reversed && /^[0-9a-f]{4,7}$/i.test(text);
  const originals = isShort ? originalsOf(text) : [readUid(text, style)];
  if (originals.length === 0)
    throw new BadValue(
      `${subject} is neither whole nor shortened as esp-rfid does it; write all 8 hex digits`,
    );
  const supported = originals.filter((uid) => !whyUnsupported(uid)).map(formatUid);
  if (supported.length === 0) return leaveOut(`${whyUnsupported(originals[0])}`);
  if (!isShort) return { candidates: supported };

  const taken = supported.filter((uid) => spelledOut.has(uid));
  const candidates = supported.filter((uid) => !spelledOut.has(uid));
  if (taken.length > 0)
    warn(
      `${subject} does not apply to ${taken.join(" or ")}, which has an entry of its own; if they are one card, delete this entry`,
      "overlapping entries",
    );
  // A single remaining candidate is still unconfirmed: the real card may be one that was filtered out.
  const unbound = originals.length > 1;
  if (unbound && candidates.length > 0)
    warn(
      `${subject} is shortened; it goes to the first card seen of ${candidates.join(", ")}`,
      "shortened UIDs",
    );
  return { candidates, unbound };
}
