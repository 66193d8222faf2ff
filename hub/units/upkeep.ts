/** Keeps one unit's clock, schedules, settings and products as the hub wants them, and reads its health. */

import { isDeepStrictEqual } from "node:util";
import { messageOf } from "../../src/check.js";
import { MAX_SCHEDULES } from "../../src/core/schedules.js";
import { DEFAULT_SETTINGS, type Settings } from "../../src/core/settings.js";
import type { OperationName } from "../../src/operation-table.js";
import { spansFromJson } from "../../src/operations/setup-operations.js";
import { formatInstant } from "../../src/time/dates.js";
import { formatSpan } from "../../src/time/schedule.js";
import type { Hub } from "../hub.js";
import type { Unit } from "./register.js";
import type { Calendar, Suppliers } from "./supplies.js";

/** In the order in which they are done: a setting may name a schedule. */
export const CHORES = ["clock", "calendar", "settings", "products", "health"] as const;
export type Chore = (typeof CHORES)[number];

/** These let nobody in. */
const CHORES_WHILE_HELD: readonly Chore[] = ["clock", "health"];

const RETRY_AFTER_MS = 30_000;
const CHECK_EVERY_MS = 600_000;
const CLOCK_TOLERANCE_S = 5;
/** A computer that starts without a network may be behind by any amount, and must not take the doors with it. */
const MAX_SETBACK_S = 600;

/** The way to a unit's operations. */
export interface Line {
  /** Those that can be done now. */
  chores(): readonly Chore[];
  request<T>(operation: OperationName, args?: object): Promise<T>;
}

export interface Difference {
  name: string;
  atUnit: string | number;
  atHub: string | number;
}

export class Upkeep {
  /** What the unit says of itself, and what could not be done. */
  readonly #problems = new Map<string, string[]>();
  /** The settings that were changed at the unit. */
  differences: Difference[] = [];
  cards: { count: number; capacity: number } | undefined;
  /** As after a restore, when what the hub has may be older than what the unit has. */
  isHeld = false;
  readonly #hub: Hub;
  readonly #line: Line;
  readonly #unit: () => Unit;
  readonly #suppliers: Suppliers;
  readonly #due = new Set<Chore>(CHORES);
  readonly #retryAt = new Map<Chore, number>();
  #underWay: Chore | undefined;
  #checkAt = performance.now() + CHECK_EVERY_MS;

  constructor(hub: Hub, line: Line, unit: () => Unit, suppliers: Suppliers) {
    this.#hub = hub;
    this.#line = line;
    this.#unit = unit;
    this.#suppliers = suppliers;
  }

  get problems(): string[] {
    return [...this.#problems.values()].flat();
  }

  get isDone(): boolean {
    return this.#due.size === 0 && !this.#underWay;
  }

  isDue(chore: Chore): boolean {
    return this.#due.has(chore) || this.#underWay === chore;
  }

  redo(...chores: readonly Chore[]): void {
    for (const chore of chores) {
      this.#due.add(chore);
      this.#retryAt.delete(chore);
    }
  }

  /** Starts the next chore that is due. Call it often. */
  review(): void {
    const now = performance.now();
    const possible = this.#line.chores();
    if (this.#underWay || possible.length === 0) return;
    if (now >= this.#checkAt) {
      this.#checkAt = now + CHECK_EVERY_MS;
      this.redo("clock", "health");
    }
    const chores = this.isHeld ? CHORES_WHILE_HELD : possible;
    const chore = chores.find((it) => this.#due.has(it) && now >= (this.#retryAt.get(it) ?? 0));
    if (chore) void this.#do(chore);
  }

  /** Overrides what was set at the unit. */
  async impose(what: "settings" | "clock"): Promise<void> {
    await (what === "clock" ? this.#setClock() : this.#sendSettings(true));
    this.redo(what, "health");
  }

  async #do(chore: Chore): Promise<void> {
    this.#underWay = chore;
    this.#due.delete(chore);
    try {
      this.#problems.set(chore, (await this.#work(chore)) ?? []);
    } catch (error) {
      this.#due.add(chore);
      this.#retryAt.set(chore, performance.now() + RETRY_AFTER_MS);
      if (this.#line.chores().length > 0)
        this.#problems.set(chore, [`its ${chore} could not be brought up to date: ${messageOf(error)}`]);
    }
    this.#underWay = undefined;
    this.review();
  }

  async #work(chore: Chore): Promise<string[] | undefined> {
    if (chore === "clock") return this.#checkClock();
    if (chore === "health") return this.#readHealth();
    if (chore === "calendar") await this.#sendCalendar();
    else if (chore === "settings") await this.#sendSettings(false);
    else await this.#sendProducts();
    return undefined;
  }

  async #checkClock(): Promise<string[]> {
    const askedAt = this.#hub.now();
    const { time } = await this.#line.request<{ time: string | null }>("getStatus");
    const seconds = time === null ? -Infinity : Date.parse(time) / 1000;
    const ahead = seconds - this.#hub.now();
    if (ahead > MAX_SETBACK_S)
      return [`its clock is ${Math.round(ahead / 60)} minutes ahead of this computer's`];
    if (ahead > CLOCK_TOLERANCE_S || seconds < askedAt - CLOCK_TOLERANCE_S) await this.#setClock();
    return [];
  }

  async #setClock(): Promise<void> {
    await this.#line.request("setClock", { time: formatInstant(this.#hub.now()) });
  }

  async #sendCalendar(): Promise<void> {
    const line = this.#line;
    const held = await line.request<Calendar>("getSchedules");
    const { schedules, holidays } = this.#suppliers.calendar(this.#unit());
    const spansHeld = new Map(held.schedules.map(({ name, spans }) => [name, spans]));
    // A spare schedule harms nobody, and cards may need it until they have been sent. So it goes only to make room.
    const spare = [...spansHeld.keys()].filter((name) => !schedules.some((it) => it.name === name));
    const due = schedules.filter(
      ({ name, spans }) => !isDeepStrictEqual(spansHeld.get(name), spansFromJson(spans).map(formatSpan)),
    );
    // What may take hours away goes first, as a unit can refuse a new schedule.
    if (!isDeepStrictEqual(held.holidays, holidays.toSorted()))
      await line.request("setHolidays", { holidays });
    for (const schedule of due.filter(({ name }) => spansHeld.has(name)))
      await line.request("putSchedule", schedule);
    for (const name of spare.slice(0, Math.max(0, schedules.length + spare.length - MAX_SCHEDULES)))
      await line.request("removeSchedule", { name });
    for (const schedule of due.filter(({ name }) => !spansHeld.has(name)))
      await line.request("putSchedule", schedule);
  }

  /** Sends what has changed in site.json. What was set at the unit stays, and is shown, unless `all` is asked for. */
  async #sendSettings(all: boolean): Promise<void> {
    const { db } = this.#hub;
    const held = await this.#line.request<Settings>("getSettings");
    const { id, settings: wanted } = this.#unit();
    const sentJson = db.value<string | null>("SELECT sent_settings FROM units WHERE id = ?", id);
    const sent: Settings = { ...DEFAULT_SETTINGS, ...JSON.parse(sentJson ?? "{}") };
    const differing = (Object.keys(wanted) as (keyof Settings)[]).filter(
      (name) => name in held && held[name] !== wanted[name],
    );
    const changed = differing.filter((name) => all || sent[name] !== wanted[name]);
    if (changed.length > 0)
      await this.#line.request(
        "setSettings",
        Object.fromEntries(changed.map((name) => [name, wanted[name]])),
      );
    if (sentJson !== JSON.stringify(wanted))
      db.run("UPDATE units SET sent_settings = ? WHERE id = ?", JSON.stringify(wanted), id);
    this.differences = differing
      .filter((name) => !changed.includes(name))
      .map((name) => ({
        name,
        atUnit: Number.isFinite(held[name]) ? held[name] : String(held[name]),
        atHub: wanted[name],
      }));
  }

  async #sendProducts(): Promise<void> {
    if (this.#unit().kind !== "till" || !this.#suppliers.products) return;
    const held = await this.#line.request<{ products: unknown }>("getProducts");
    const products = this.#suppliers.products(this.#unit()).map(({ name, price }) => ({ name, price }));
    if (!isDeepStrictEqual(held.products, products)) await this.#line.request("setProducts", { products });
  }

  async #readHealth(): Promise<string[]> {
    const { problems } = await this.#line.request<{ problems: unknown[] }>("getHealth");
    const { cards } = await this.#line.request<{ cards: Upkeep["cards"] | null }>("getStatus");
    this.cards = cards
      ? { count: Number(cards.count) || 0, capacity: Number(cards.capacity) || 0 }
      : undefined;
    return problems.map(String);
  }
}
