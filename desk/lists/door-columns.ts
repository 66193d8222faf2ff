/** The columns that say which doors a card opens: one that names the doors, or one for each door. */

import { fromSpreadsheetText } from "../files/spreadsheet.js";
import { firstFew, quote } from "../wording.js";
import { type DoorRight, sortedByDoor } from "./card.js";
import { choiceOption, type ColumnChoice } from "./column-choice.js";
import { isFlag } from "./column-values.js";
import { splitDoors } from "./doors-cell.js";
import { listsDoors } from "./headings.js";
import type { ListOptions } from "./options.js";
import { isOrdinary, namesPlace } from "./ordinary-headings.js";
import { BadValue, CardListError } from "./report.js";
import { worksOrNot } from "./state-cell.js";
import { cellsIn, columnName, rivalColumns, type Row, type Table } from "./table.js";
import { fold, plain } from "./words.js";

const MAX_NAMED = 12;
const TICK = /^[✓✔☑✅√]\ufe0f?$/u;
const CROSS = /^[-✗✘❌☐]\ufe0f?$/u;

interface DoorColumn {
  at: number;
  /** Absent if the cells name the doors. */
  door?: string;
  /** An x is a tick to some and a cross to others, so it counts only in a column that holds nothing else. */
  ticksWithX?: boolean;
}

export class DoorColumns {
  readonly #table: Table;
  readonly #options: ListOptions;
  readonly #doors: Map<string, string>;
  readonly #columns: DoorColumn[] = [];
  /** Most rows repeat a few cells, which then share one array. */
  readonly #rightsOfCell = new Map<string, DoorRight[]>();

  constructor(table: Table, options: ListOptions) {
    this.#table = table;
    this.#options = options;
    this.#doors = new Map(options.doors?.map((door) => [keyOf(door), door]));
  }

  get taken(): readonly DoorColumn[] {
    return this.#columns;
  }

  get found(): boolean {
    return this.#columns.length > 0;
  }

  /** The doors that the file speaks of, if it has a column for each. */
  get named(): string[] | undefined {
    const doors = this.#columns.flatMap(({ door }) => door ?? []);
    return doors.length > 0 ? doors : undefined;
  }

  /** Takes the column if it is about doors, by the user's choice or else by its heading. */
  take(at: number, choice: ColumnChoice | undefined): boolean {
    const column = choice ? this.#chosen(at, choice) : this.#recognised(at);
    if (!column) return false;
    const rival = this.#columns.find(({ door }) => !door || !column.door || door === column.door);
    if (rival) throw rivalColumns(this.#table.header, rival.at, at);
    const ticksWithX = cellsIn(this.#table, at).every((cell) => /^x?$/i.test(cell));
    this.#columns.push({ ...column, ticksWithX });
    return true;
  }

  read({ cells }: Row): DoorRight[] | undefined {
    if (!this.found) return undefined;
    const cellOf = ({ at }: DoorColumn): string => fromSpreadsheetText(cells[at] ?? "").trim();
    if (!this.named) return this.#listed(cellOf(this.#columns[0]));
    return sortedByDoor(this.#columns.flatMap((column) => this.#ticked(column, cellOf(column)) ?? []));
  }

  #chosen(at: number, { meaning, values }: ColumnChoice): DoorColumn | undefined {
    if (meaning !== "doors" && meaning !== "door") return undefined;
    if (!this.#options.doors)
      throw new CardListError("rights by door need the site's folder; import the file there");
    if (meaning === "doors") return { at };
    const name = values?.[0] ?? this.#table.header.cells[at];
    const door = this.#doors.get(keyOf(name));
    if (door) return { at, door };
    throw new CardListError(`<column>: ${this.#noSuchDoor(name)}`);
  }

  #recognised(at: number): DoorColumn | undefined {
    if (!this.#options.doors) return undefined;
    const heading = this.#table.header.cells[at];
    const door = this.#doorHeaded(heading);
    if (!door) return listsDoors(heading) ? { at } : undefined;
    // A site with a door "office" may also list its members' office numbers.
    const filled = cellsIn(this.#table, at).filter(Boolean);
    const isRight = (cell: string): boolean => isFlag(cell) || !!this.#options.schedules?.includes(cell);
    const isOther =
      (isOrdinary(heading) || namesPlace(heading)) && filled.length > 0 && !filled.some(isRight);
    return isOther ? undefined : { at, door };
  }

  /** "Front door" and "door: front" both stand for the door "front". */
  #doorHeaded(heading: string): string | undefined {
    const exact = this.#doors.get(keyOf(heading));
    if (exact) return exact;
    const folded = fold(heading);
    const spellings = [folded, folded.replace(/^door|door$/, "")];
    const [door, rival] = [...this.#doors.values()].filter((it) => spellings.includes(fold(it)));
    return rival ? undefined : door;
  }

  #ticked({ at, door = "", ticksWithX }: DoorColumn, cell: string): DoorRight | undefined {
    if (cell === "") return undefined;
    if (this.#options.schedules?.includes(cell)) return { door, schedule: cell };
    if (ticksWithX || TICK.test(cell)) return { door };
    const opens = CROSS.test(plain(cell)) ? false : worksOrNot(cell);
    if (opens !== undefined) return opens ? { door } : undefined;
    if (this.#options.anyDoor) return { door, schedule: cell };
    const { header } = this.#table;
    throw new BadValue(
      `${columnName(header, at)} is for the door ${quote(door)}, and ${quote(cell)} is not yes, no or a schedule; correct it, or give ${choiceOption(header.cells, at, "ignore")}`,
    );
  }

  #listed(cell: string): DoorRight[] {
    const known = this.#rightsOfCell.get(cell);
    if (known) return known;
    const byDoor = new Map<string, DoorRight>();
    for (const { door: name, schedule } of splitDoors(cell)) {
      if (schedule !== undefined) checkSchedule(schedule, this.#options.schedules);
      for (const door of this.#doorsCalled(name)) {
        if (byDoor.has(door) && byDoor.get(door)?.schedule !== schedule)
          throw new BadValue(`${quote(cell)} gives the door ${quote(door)} two schedules; keep one`);
        byDoor.set(door, schedule ? { door, schedule } : { door });
      }
    }
    const rights = sortedByDoor(byDoor.values());
    this.#rightsOfCell.set(cell, rights);
    return rights;
  }

  #doorsCalled(name: string): string[] {
    const door = this.#doors.get(keyOf(name));
    if (door) return [door];
    if (/^(all|\*)$/i.test(name)) return [...this.#doors.values()];
    if (/^(none|-)$/i.test(name)) return [];
    if (this.#options.anyDoor) return [name];
    throw new BadValue(this.#noSuchDoor(name));
  }

  #noSuchDoor(name: string): string {
    const known = firstFew([...this.#doors.values()], MAX_NAMED);
    return `the site has no door ${quote(name)}; ${known && `use ${known}, or `}add it to site.json`;
  }
}

export function checkSchedule(schedule: string, schedules: string[] | undefined): void {
  if (!schedules || schedules.includes(schedule)) return;
  const known = schedules.length > 0 ? `use ${schedules.map(quote).join(" or ")}, or ` : "";
  throw new BadValue(`schedule ${quote(schedule)} does not exist; ${known}define it first`);
}

/** No two units of a site differ only by case. */
function keyOf(name: string): string {
  return name.normalize("NFC").toLowerCase();
}
