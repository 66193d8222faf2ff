import { element } from "../shared/dom.js";
import { DAYS, HOURS, type Week } from "./week.js";

const ARROWS: Record<string, [days: number, hours: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

type Place = [day: number, hour: number];

const clockText = (hour: number): string => `${String(hour).padStart(2, "0")}:00`;
const between = (value: number, one: number, other: number): boolean => (value - one) * (value - other) <= 0;

/** Dragging paints a rectangle. The grid is one stop for Tab; arrows move within it, and with Shift they paint. */
export class WeekGrid {
  readonly table: HTMLElement;
  readonly #week: Week;
  readonly #onChange: () => void;
  readonly #buttons: HTMLButtonElement[][];
  readonly #places = new Map<unknown, Place>();
  #drag: { from: Place; before: boolean[][] } | undefined;

  constructor(week: Week, onChange: () => void) {
    this.#week = week;
    this.#onChange = onChange;
    this.#buttons = week.cells.map((cells, day) => cells.map((_, hour) => this.#cell([day, hour])));
    const heads = DAYS.map((day) => element("th", { scope: "col" }, day));
    const rows = Array.from({ length: HOURS }, (_, hour) =>
      element(
        "tr",
        "",
        element("th", { scope: "row" }, clockText(hour)),
        ...this.#buttons.map((day) => element("td", "", day[hour])),
      ),
    );
    this.table = element(
      "table",
      { className: "week", role: "grid", "aria-label": "Hours of the week" },
      element("tr", "", element("td"), ...heads),
      ...rows,
    );
    this.table.onpointermove = ({ clientX, clientY, buttons }) => {
      if (!buttons) this.#drag = undefined;
      const place = this.#drag && this.#places.get(document.elementFromPoint(clientX, clientY));
      if (place) this.#dragTo(place);
    };
    this.table.onpointerup = () => (this.#drag = undefined);
    this.#buttons[0][0].tabIndex = 0;
  }

  draw(): void {
    this.#buttons.forEach((buttons, day) =>
      buttons.forEach((button, hour) => {
        button.setAttribute("aria-pressed", String(this.#week.cells[day][hour]));
        button.classList.toggle("partly", this.#week.touches(day, hour));
      }),
    );
  }

  #cell(place: Place): HTMLButtonElement {
    const [day, hour] = place;
    const { cells } = this.#week;
    const button = element("button", {
      type: "button",
      tabIndex: -1,
      "aria-label": `${DAYS[day]} ${clockText(hour)}`,
    });
    this.#places.set(button, place);
    button.onpointerdown = (event) => {
      if (event.button !== 0) return;
      this.#drag = { from: place, before: structuredClone(cells) };
      this.#dragTo(place);
    };
    // A click with no pointer behind it comes from the keyboard or a screen reader.
    button.onclick = ({ detail }) => {
      if (detail > 0) return;
      cells[day][hour] = !cells[day][hour];
      this.#onChange();
    };
    button.onkeydown = (event) => this.#move(place, event);
    button.onfocus = () => this.#buttons.flat().forEach((it) => (it.tabIndex = it === button ? 0 : -1));
    return button;
  }

  #move([day, hour]: Place, event: KeyboardEvent): void {
    const [days, hours] = ARROWS[event.key] ?? [];
    const next = this.#buttons[day + days]?.[hour + hours];
    if (!next) return;
    event.preventDefault();
    next.focus();
    if (!event.shiftKey) return;
    this.#week.cells[day + days][hour + hours] = this.#week.cells[day][hour];
    this.#onChange();
  }

  #dragTo([toDay, toHour]: Place): void {
    if (!this.#drag) return;
    const {
      from: [fromDay, fromHour],
      before,
    } = this.#drag;
    before.forEach((cells, day) =>
      cells.forEach((was, hour) => {
        const inside = between(day, fromDay, toDay) && between(hour, fromHour, toHour);
        this.#week.cells[day][hour] = inside ? !before[fromDay][fromHour] : was;
      }),
    );
    this.#onChange();
  }
}
