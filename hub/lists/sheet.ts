/** A card list as members. desk/lists reads and judges it; this adds the columns that only the hub knows. */

import { createHash } from "node:crypto";
import { fromSpreadsheetText } from "../../desk/files/spreadsheet.js";
import type { Columns } from "../../desk/lists/columns.js";
import { type ListOptions, type SiteCard, parseCardList } from "../../desk/lists/index.js";
import type { TableObserver } from "../../desk/lists/observer.js";
import { BadValue, CardListError } from "../../desk/lists/report.js";
import { saysBarred } from "../../desk/lists/state-cell.js";
import type { Row, Table } from "../../desk/lists/table.js";
import { fold } from "../../desk/lists/words.js";
import { firstFew, quote } from "../../desk/wording.js";
import { parseUid } from "../../src/mifare/uid.js";
import { GROUP_SEPARATOR } from "../groups/separator.js";
import { CARD_STATES, type CardState } from "../members/card-state.js";
import { MAX_EMAIL, MAX_NUMBER } from "../members/limits.js";
import { HUB_HEADINGS, type HubColumn } from "./meanings.js";

export const SUSPENDED = "suspended";
const SAMPLE_ROWS = 5;
const MAX_SHOWN_COLUMNS = 100;
const MAX_SAMPLE_LENGTH = 60;
/** A column with so few values may be one of flags. */
const MAX_FLAG_VALUES = 6;
const KEY = /^m-[0-9a-f]{12}$/;

/** One person's rows. A field is undefined if the file has no column for it. */
export interface Holder extends Pick<SiteCard, "name" | "schedule" | "from" | "until" | "doors"> {
  key?: string;
  number?: string;
  email?: string;
  groups?: string[];
  suspended: boolean;
  cards: { uid: number; state: CardState; unbound: boolean }[];
}

export interface Sheet {
  holders: Holder[];
  /** The meanings of its columns. An empty cell lifts a limit, and an absent column does not. */
  has: Set<string>;
  /** If it has a column for each door, it says nothing of other doors. */
  doorColumns?: string[];
  warnings: string[];
}

export interface ColumnPreview {
  heading: string;
  /** Null if nothing has been decided. */
  meaning: string | null;
  samples: string[];
  /** All its values, if they are few. */
  values: string[];
}

type Details = Omit<SiteCard, "uid">;
type Extras = Partial<Record<HubColumn, string>>;

const FIELD_MEANINGS: Record<string, string> = { givenName: "first-name", familyName: "last-name" };

export function holdersOfCards(cards: SiteCard[]): Holder[] {
  const gathered = new Holders();
  for (const { uid, ...details } of cards) gathered.add(details, [uid]);
  return gathered.all;
}

export class SheetReader implements TableObserver {
  /** Filled even if `read` throws, so that the user can choose columns. */
  preview: ColumnPreview[] = [];
  rowCount = 0;
  readonly #choices: Map<number, string>;
  readonly #own = new Map<HubColumn, number>();
  /** Of each row that has yet to be read: its cells in the hub's own columns. */
  readonly #cells = new Map<string, string[]>();
  readonly #holders = new Holders();
  readonly #has = new Set<string>();
  readonly #nameless: string[] = [];

  /** `choices` gives the meaning of columns by their index. */
  constructor(choices: Map<number, string>) {
    this.#choices = choices;
  }

  get mayHaveNoCards(): boolean {
    return this.#own.has("key") || this.#hasNames;
  }

  get #hasNames(): boolean {
    return ["name", "first-name", "last-name"].some((it) => this.#has.has(it));
  }

  read(bytes: Uint8Array, options: ListOptions): Sheet {
    // Zeros in front tell a column's number from a heading that is a number.
    const columns = [...this.#choices]
      .filter(([, meaning]) => !Object.hasOwn(HUB_HEADINGS, meaning))
      .map(([at, meaning]) => `0000${at + 1}=${meaning}`);
    const { cards, format, doorColumns, warnings } = parseCardList(
      bytes,
      { ...options, columns: [...columns, ...(options.columns ?? [])] },
      this,
    );
    if (format === "esp-rfid")
      return { holders: holdersOfCards(cards), has: new Set(["name", "from", "until"]), warnings };
    if (this.#has.has("groups") && (this.#has.has("doors") || this.#has.has("schedule")))
      throw new CardListError("the file has groups, and also doors or schedules; leave one of them out");
    const holders = this.#holders.all;
    // Every export has this column. Empty, it must not be read as every door at any time.
    if (!holders.some(({ schedule }) => schedule)) this.#has.delete("schedule");
    return {
      holders,
      has: this.#has,
      doorColumns,
      warnings: [...warnings, ...this.#namelessWarning(), ...dropSharedNumbers(holders)],
    };
  }

  table(table: Table): Table {
    const { header, rows } = table;
    header.cells.forEach((heading, at) => {
      const meaning = this.#choices.get(at) ?? ownMeaning(heading);
      if (!meaning || !Object.hasOwn(HUB_HEADINGS, meaning)) return;
      if (!this.#own.has(meaning as HubColumn)) this.#own.set(meaning as HubColumn, at);
      this.#has.add(meaning);
    });
    const own = new Map([...this.#own].map(([meaning, at]) => [at, meaning]));
    this.rowCount = rows.length;
    this.preview = header.cells.slice(0, MAX_SHOWN_COLUMNS).map((heading, at) => {
      const shown = ({ cells }: Row): string => (cells[at] ?? "").trim().slice(0, MAX_SAMPLE_LENGTH);
      const values = new Set<string>();
      for (const row of rows) if (shown(row) && values.add(shown(row)).size > MAX_FLAG_VALUES) break;
      return {
        heading,
        meaning: own.get(at) ?? this.#choices.get(at) ?? null,
        samples: rows.slice(0, SAMPLE_ROWS).map(shown),
        values: values.size > MAX_FLAG_VALUES ? [] : [...values],
      };
    });
    if (own.size === 0) return table;
    const ownColumns = [...this.#own.values()];
    for (const { place, cells } of rows)
      this.#cells.set(
        place,
        ownColumns.map((at) => cells[at] ?? ""),
      );
    const without = ({ place, cells }: Row): Row => ({
      place,
      cells: cells.map((it, at) => (own.has(at) ? "" : it)),
    });
    // In place, as a long table is too large to hold twice.
    rows.forEach((row, at) => (rows[at] = without(row)));
    return { ...table, header: without(header) };
  }

  columns({ uids, fields, doors }: Columns): void {
    const found = [
      ...uids.map(({ at }) => ({ at, meaning: "uid" })),
      ...fields.map(({ at, field }) => ({ at, meaning: FIELD_MEANINGS[field] ?? field })),
      ...doors.taken.map(({ at, door }) => ({ at, meaning: door ? `door:${door}` : "doors" })),
    ];
    for (const { at, meaning } of found) {
      if (this.preview[at]) this.preview[at].meaning ??= meaning;
      this.#has.add(meaning);
    }
    if (doors.found) this.#has.add("doors");
  }

  row({ place }: Row, details: Details, uids: string[]): void {
    const extras: Extras = {};
    const cells = this.#cells.get(place) ?? [];
    this.#cells.delete(place);
    for (const [at, meaning] of [...this.#own.keys()].entries())
      extras[meaning] = fromSpreadsheetText(cells[at] ?? "").trim();
    const remark = [extras.number, extras.email].find((it) => it && saysBarred(it));
    if (remark && details.enabled)
      throw new BadValue(
        `a cell says ${quote(remark)}, but the card would work; write no in a column named enabled, or clear the cell`,
      );
    // Such as a total below the list.
    if (this.#hasNames && !details.name && uids.length === 0 && !extras.key) {
      if (extras.number) this.#nameless.push(place);
    } else this.#holders.add(details, uids, extras);
  }

  #namelessWarning(): string[] {
    return this.#nameless.length > 0
      ? [`left out, for having neither a name nor a card: ${firstFew(this.#nameless)}`]
      : [];
  }
}

function ownMeaning(heading: string): string | undefined {
  const folded = fold(heading);
  if (folded === "groups" || folded === "group") return "groups";
  return Object.entries(HUB_HEADINGS).find(([, headings]) => headings.some((it) => fold(it) === folded))?.[0];
}

/** Rows that agree in a name and in all else are one person's. */
class Holders {
  readonly all: Holder[] = [];
  readonly #byDetails = new Map<string, Holder>();
  readonly #keys = new Set<string>();
  readonly #rowOfUid = new Map<string, { digest: string; state: CardState }>();

  add({ enabled, unbound, ...details }: Details, uids: string[], extras: Extras = {}): void {
    const { status = "", groups, ...texts } = checked(extras);
    const words = status.split(/[\s,]+/).filter(Boolean);
    const stray = words.find((it) => it !== SUSPENDED && !CARD_STATES.includes(it as CardState));
    if (stray)
      throw new BadValue(`the status ${quote(stray)} is not known; write lost, revoked or suspended`);
    const suspended = words.includes(SUSPENDED) || (!enabled && uids.length === 0);
    const barred = (["lost", "revoked", "off"] as const).find(
      (it) => words.includes(it) && (it !== "off" || !enabled),
    );
    const state = barred ?? (enabled || suspended ? "active" : "off");
    const names = groups?.split(GROUP_SEPARATOR).filter((it) => it.trim());
    const person = Object.assign(details, texts, { groups: names?.map((it) => it.trim()), suspended });

    const isNamed = !!(person.name || person.key || person.number);
    const digest = createHash("sha256").update(JSON.stringify(person)).digest("binary");
    const earlierRows = uids.flatMap((uid) => this.#rowOfUid.get(uid) ?? []);
    if (earlierRows.some((it) => it.digest !== digest || it.state !== state))
      throw new BadValue("this card is also in an earlier row, with other details; keep one of them");
    const fresh = uids.filter(
      (uid) => !this.#rowOfUid.has(uid) && this.#rowOfUid.set(uid, { digest, state }),
    );
    let holder = isNamed ? this.#byDetails.get(digest) : undefined;
    if (!holder) {
      if (fresh.length === 0 && (uids.length > 0 || !isNamed)) return;
      if (person.key && this.#keys.has(person.key))
        throw new BadValue(
          `${quote(person.name)} has an earlier row with other details; make the rows agree`,
        );
      if (person.key) this.#keys.add(person.key);
      this.all.push((holder = Object.assign(person, { cards: [] })));
      this.#byDetails.set(digest, holder);
    }
    // An array that is pushed to takes room for 17.
    holder.cards = holder.cards.concat(
      fresh.map((uid) => ({ uid: parseUid(uid), state, unbound: !!unbound })),
    );
  }
}

function checked(extras: Extras): Extras {
  const { key, number = "", email = "" } = extras;
  if (key && !KEY.test(key))
    throw new BadValue(`the hub key ${quote(key)} is damaged; empty it for a new member`);
  if (number.length > MAX_NUMBER) throw new BadValue(`a member number has at most ${MAX_NUMBER} characters`);
  if (email.length > MAX_EMAIL) throw new BadValue(`an email address has at most ${MAX_EMAIL} characters`);
  return extras;
}

/** A family may share a number, which then tells nobody apart. */
function dropSharedNumbers(holders: Holder[]): string[] {
  const counts = new Map<string, number>();
  for (const { number } of holders) if (number) counts.set(number, (counts.get(number) ?? 0) + 1);
  const sharing = holders.filter(({ number = "" }) => (counts.get(number) ?? 0) > 1);
  if (sharing.length === 0) return [];
  const warning = `${sharing.length} members share a number with another, such as ${quote(sharing[0].number ?? "")}; those numbers are left out`;
  for (const holder of sharing) holder.number = undefined;
  return [warning];
}
