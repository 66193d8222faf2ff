/**
 * A board that has no key of its own, as those of release 0.1. The broker carries no hours to it, so the hub uses its
 * HTTP API with a token, and remembers what hours it holds.
 */

import { isDeepStrictEqual } from "node:util";
import { UnitClient } from "../../desk/client/unit-client.js";
import { RequestError } from "../../desk/fleet/index.js";
import { checkList, messageOf } from "../../src/check.js";
import { MAX_SCHEDULES, checkScheduleName } from "../../src/core/schedules.js";
import type { Settings } from "../../src/core/settings.js";
import { OPERATIONS, type OperationName } from "../../src/operation-table.js";
import type { Operation } from "../../src/operations/operation.js";
import { holidaysFromJson, spansFromJson } from "../../src/operations/setup-operations.js";
import { formatDate } from "../../src/time/dates.js";
import { formatSpan } from "../../src/time/span.js";
import { type LocalTime, localTime, parseZone } from "../../src/time/zone.js";
import type { Hub } from "../hub.js";
import { type Setting, setting } from "../settings.js";
import type { Unit } from "./register.js";
import { type Calendar, calendarIn } from "./supplies.js";
import { isOpenBy, unsafeSchedules } from "./withdrawn-hours.js";

export const TOKEN_NAME = "hub-upkeep";
const ANSWER_WITHIN_MS = 60_000;
const RETRY_AFTER_MS = 5000;
const CHANGES_CALENDAR: readonly OperationName[] = ["putSchedule", "removeSchedule", "setHolidays"];

interface Known {
  generation: number;
  token?: string;
  /** The last request has failed, or an earlier one has and its hours are still out of date. */
  isFailing?: boolean;
  calendar?: Calendar;
  /** The schedule by which it stands unlocked, and what site.json named when the board said so. */
  unlock?: { atBoard: string; planned: string };
}

/** A board that the hub has never read is taken to hold the hours that the site had before the hub could change them. */
const FIRST_HOURS = setting<{ calendar: Calendar; unlock: [string, string][] } | undefined>(
  "firstHours",
  undefined,
);

export function noteFirstHours({ settings, site }: Hub): void {
  if (settings.get(FIRST_HOURS)) return;
  const unlock = site.units.map((it): [string, string] => [it.name, it.settings.unlockSchedule]);
  settings.set(FIRST_HOURS, { calendar: calendarIn(site), unlock });
}

export class OldBoard {
  /** The cards that it has confirmed as revoked, since the hub's start. */
  readonly revoked = new Set<string>();
  readonly #hub: Hub;
  readonly #unit: () => Unit;
  readonly #wanted: () => Calendar;
  readonly #stored: Setting<Known | undefined>;
  readonly #closed = new AbortController();
  #known: Known;
  #revokeAt = 0;

  constructor(hub: Hub, unit: () => Unit, wanted: () => Calendar) {
    const { id, generation } = unit();
    this.#hub = hub;
    this.#unit = unit;
    this.#wanted = wanted;
    this.#stored = setting<Known | undefined>(`oldBoard ${id}`, undefined);
    const known = hub.settings.get(this.#stored);
    this.#known = known?.generation === generation ? known : { generation };
  }

  get hasToken(): boolean {
    return this.#known.token !== undefined;
  }

  /** Whether a change of hours would not get to it. */
  get isOutOfReach(): boolean {
    return !this.hasToken || this.#known.isFailing === true;
  }

  /** Cards on these schedules must be kept off its list. */
  get unsafeSchedules(): string[] {
    if (!this.isOutOfReach || !this.#hasOtherHours) return [];
    return unsafeSchedules(this.#calendar, this.#wanted(), this.#now.day);
  }

  /** Whether its hours have it stand unlocked now, when the hub's do not, and cannot be put right. */
  get isOpenByWithdrawnHours(): boolean {
    if (!this.isOutOfReach) return false;
    const [{ atBoard }, now] = [this.#unlock, this.#now];
    const wanted = this.hasNewUnlockSchedule ? this.#unit().settings.unlockSchedule : atBoard;
    return isOpenBy(this.#calendar, atBoard, now) && !isOpenBy(this.#wanted(), wanted, now);
  }

  /** One that was set at the board stays until site.json names another. */
  get hasNewUnlockSchedule(): boolean {
    return this.#unlock.planned !== this.#unit().settings.unlockSchedule;
  }

  /** It has just been given the hub's hours. Without a token, it can be given no later ones. */
  connect(token: string | undefined, unlockSchedule: string): void {
    const unlock = { atBoard: unlockSchedule, planned: this.#unit().settings.unlockSchedule };
    this.#remember({ token, isFailing: false, calendar: this.#wanted(), unlock });
  }

  async request<T>(operation: OperationName, args: object = {}): Promise<T> {
    try {
      const result = await this.#send<T>(operation, args);
      if (CHANGES_CALENDAR.includes(operation)) this.#takeCalendar(await this.#send("getSchedules", {}));
      else if (operation === "getSchedules") this.#takeCalendar(result as Calendar);
      else if (operation === "getSettings" || operation === "setSettings")
        this.#takeSettings(result as Settings, args);
      if (!this.#hasOtherHours && !this.hasNewUnlockSchedule) this.#remember({ isFailing: false });
      return result;
    } catch (error) {
      if (!this.#closed.signal.aborted) this.#remember({ isFailing: true });
      throw new RequestError("no-reply", messageOf(error));
    }
  }

  /** Sends the first of these that it has not confirmed. Call it often. */
  revoke(uids: string[]): void {
    const uid = uids.find((it) => !this.revoked.has(it));
    if (uid === undefined || !this.hasToken || performance.now() < this.#revokeAt) return;
    this.#revokeAt = Infinity;
    this.request("revokeCard", { uid }).then(
      () => (this.revoked.add(uid), (this.#revokeAt = 0)),
      () => (this.#revokeAt = performance.now() + RETRY_AFTER_MS),
    );
  }

  close(): void {
    this.#closed.abort();
  }

  get #now(): LocalTime {
    return localTime(parseZone(this.#unit().settings.zone), this.#hub.now());
  }

  get #calendar(): Calendar {
    return (this.#known.calendar ??= this.#hub.settings.get(FIRST_HOURS)?.calendar ?? this.#wanted());
  }

  get #hasOtherHours(): boolean {
    const [held, wanted] = [this.#calendar, this.#wanted()];
    const isHeld = (schedule: unknown): boolean =>
      held.schedules.some((it) => isDeepStrictEqual(it, schedule));
    return !wanted.schedules.every(isHeld) || !isDeepStrictEqual(held.holidays, wanted.holidays);
  }

  get #unlock(): { atBoard: string; planned: string } {
    const { name, settings } = this.#unit();
    const first = (): string =>
      new Map(this.#hub.settings.get(FIRST_HOURS)?.unlock).get(name) ?? settings.unlockSchedule;
    return (this.#known.unlock ??= { atBoard: first(), planned: first() });
  }

  /** Throws for a reply that is no calendar. */
  #takeCalendar(given: Calendar): void {
    const schedules = (checkList("schedules", given.schedules, MAX_SCHEDULES) as Calendar["schedules"]).map(
      ({ name, spans }) => ({ name: checkScheduleName(name), spans: spansFromJson(spans).map(formatSpan) }),
    );
    this.#remember({ calendar: { schedules, holidays: holidaysFromJson(given.holidays).map(formatDate) } });
  }

  #takeSettings({ unlockSchedule }: Settings, sent: Partial<Settings>): void {
    const now = this.#unit().settings.unlockSchedule;
    const planned = unlockSchedule === now ? now : (sent.unlockSchedule ?? this.#unlock.planned);
    this.#remember({ unlock: { atBoard: String(unlockSchedule), planned } });
  }

  #send<T>(operation: OperationName, args: object): Promise<T> {
    const address = this.#hub.db.value<string>("SELECT address FROM units WHERE id = ?", this.#unit().id);
    const client = new UnitClient(address ?? "", { signal: this.#closed.signal, limitMs: ANSWER_WITHIN_MS });
    client.useToken(this.#known.token ?? "");
    const { method, path } = OPERATIONS[operation] as Operation;
    const [, key] = /{(\w+)}/.exec(path) ?? [];
    const { [key]: value, ...body } = args as Record<string, string>;
    const filled = path.replace(`{${key}}`, encodeURIComponent(value)).slice("/api/".length);
    return client.request(method, filled, method === "GET" || method === "DELETE" ? undefined : body);
  }

  #remember(changes: Partial<Known>): void {
    const known = { ...this.#known, ...changes };
    if (isDeepStrictEqual(known, this.#known)) return;
    this.#known = known;
    this.#hub.settings.set(this.#stored, known);
  }
}
