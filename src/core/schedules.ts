import { checkInteger } from "../check.js";
import type { Steps } from "../steps.js";
import { type Span, checkSpan } from "../time/schedule.js";

export const MAX_SCHEDULES = 16;
export const MAX_SPANS = 14;
export const MAX_HOLIDAYS = 100;
const MAX_NAME = 24;
export const LAST_SCHEDULE_ID = 254;
/** No schedule ever has this number, so its cards are always refused. */
export const REMOVED_SCHEDULE_ID = 255;

export class Schedule {
  /** What cards refer to. Never given out twice, so a removed schedule's cards cannot inherit a new one. */
  readonly id: number;
  readonly name: string;
  /** A character each for days, start and end. As objects, the most that a unit may have would take 18 KB. */
  readonly #spans: string;

  constructor(id: number, name: string, spans: readonly Span[]) {
    this.id = id;
    this.name = name;
    this.#spans = spans
      .map(checkSpan)
      .map(({ days, start, end }) => String.fromCharCode(days, start, end))
      .join("");
  }

  get spans(): Span[] {
    const text = this.#spans;
    const spans: Span[] = [];
    for (let at = 0; at < text.length; at += 3)
      spans.push({ days: text.charCodeAt(at), start: text.charCodeAt(at + 1), end: text.charCodeAt(at + 2) });
    return spans;
  }

  toJSON(): StoredSchedule {
    return [this.id, this.name, this.spans.map(({ days, start, end }) => [days, start, end])];
  }
}

type StoredSchedule = [id: number, name: string, spans: [days: number, start: number, end: number][]];

export function checkScheduleName(name: unknown): string {
  const fits = typeof name === "string" && name.length > 0 && name.length <= MAX_NAME;
  if (fits && name.trim() === name && ![...name].some((character) => character < " ")) return name;
  throw new RangeError(`a schedule's name has 1 to ${MAX_NAME} characters, and no space at either end`);
}

/** The named schedules. A change gives a new set, to be taken up once it is in flash. */
export class Schedules {
  readonly all: readonly Schedule[];
  readonly nextId: number;
  /** How far `freeScheduleId` has searched the cards, and the id above those that it has met. */
  declare search?: { after?: number; free: number };

  constructor(all: readonly Schedule[] = [], nextId = 1) {
    this.all = all;
    this.nextId = nextId;
  }

  /** The reverse of `toJSON`, a schedule at each step. */
  static *unpack(stored: unknown): Steps<Schedules> {
    const { nextId, schedules } = stored as { nextId: number; schedules: StoredSchedule[] };
    const spanOf = ([days, start, end]: number[]): Span => ({ days, start, end });
    const all: Schedule[] = [];
    for (const [id, name, spans] of schedules) {
      yield;
      all.push(new Schedule(id, name, spans.map(spanOf)));
    }
    return new Schedules(all, checkInteger("nextId", nextId, 1, LAST_SCHEDULE_ID + 1));
  }

  /** `JSON.stringify` unpacks the schedules one at a time, which saves memory. */
  toJSON(): { nextId: number; schedules: readonly Schedule[] } {
    return { nextId: this.nextId, schedules: this.all };
  }

  byId(id: number): Schedule | undefined {
    return this.all.find((schedule) => schedule.id === id);
  }

  byName(name: string): Schedule | undefined {
    return this.all.find((schedule) => schedule.name === name);
  }

  named(name: unknown): Schedule {
    const schedule = this.byName(checkScheduleName(name));
    if (schedule) return schedule;
    throw new RangeError(`there is no schedule "${name}"; make it first`);
  }

  /** A new schedule gets a number of at least `minId`. */
  with(name: string, spans: Span[], minId = 1): Schedules {
    if (spans.length > MAX_SPANS) throw new RangeError(`a schedule has at most ${MAX_SPANS} spans`);
    const old = this.byName(checkScheduleName(name));
    if (old) {
      return new Schedules(
        this.all.map((it) => (it === old ? new Schedule(old.id, name, spans) : it)),
        this.nextId,
      );
    }
    if (this.all.length >= MAX_SCHEDULES)
      throw new RangeError(`a unit holds at most ${MAX_SCHEDULES} schedules`);
    const id = Math.max(this.nextId, minId);
    if (id > LAST_SCHEDULE_ID)
      throw new RangeError(`all ${LAST_SCHEDULE_ID} schedule numbers are used: change an old one`);
    return new Schedules([...this.all, new Schedule(id, name, spans)], id + 1);
  }

  without(name: string): Schedules {
    const old = this.named(name);
    return new Schedules(
      this.all.filter((it) => it !== old),
      this.nextId,
    );
  }
}
