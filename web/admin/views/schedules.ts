import { formatSpan } from "../../../src/time/span.js";
import { button, notify } from "../../shared/actions.js";
import { type Child, element, fill, redrawing, row, setText } from "../../shared/dom.js";
import { call, get } from "../api.js";
import { type Values, confirmed, form, hint, input, openDialog, panel } from "../forms.js";
import type { Calendar, Schedule, SpanText } from "../types.js";
import { WeekGrid } from "../week-grid.js";
import { Week } from "../week.js";

const spanText = ({ days, hours }: SpanText): string => `${days} ${hours}`;
const spansText = (spans: SpanText[], between = "; "): string => spans.map(spanText).join(between) || "Never";
const pathOf = (name: string): string => `schedules/${encodeURIComponent(name)}`;

function removable(text: string, remove: () => unknown): HTMLElement {
  return element("li", "", element("span", "grow", text), button("Remove", remove, "", `Remove ${text}`));
}

function editSchedule(schedule: Schedule | undefined, taken: Schedule[], onSaved: () => Promise<void>): void {
  const week = new Week(schedule?.spans ?? []);
  const grid = new WeekGrid(week, draw);
  const inWords = element("p", { className: "lines", role: "status" });
  const exact = element("ul", "list");
  const drawExact = redrawing<SpanText[]>(exact, (spans) =>
    spans.map((span, index) =>
      removable(spanText(span), () => {
        week.exact.splice(index, 1);
        draw();
      }),
    ),
  );
  function draw(): void {
    grid.draw();
    setText(inWords, spansText(week.spans, "\n"));
    drawExact(week.exact.map(formatSpan));
  }
  function addSpan({ days, hours }: Values, filled: HTMLFormElement): void {
    week.add({ days, hours });
    filled.reset();
    draw();
  }
  const spanFields = [
    input("Days", "days", { required: true, placeholder: "Mon-Fri" }),
    input("Hours", "hours", { required: true, placeholder: "22:30-06:00" }),
  ];
  const adder = form(spanFields, "Add span", addSpan);
  adder.querySelector("button")?.classList.remove("primary");
  draw();
  openDialog(schedule?.name ?? "New schedule", (close) => {
    async function save({ name = schedule?.name ?? "" }: Values): Promise<void> {
      if (!schedule && taken.some((it) => it.name.toLowerCase() === name.trim().toLowerCase()))
        throw new Error("there is a schedule of that name already");
      await call("PUT", pathOf(schedule ? name : name.trim()), { spans: week.spans });
      close();
      notify("Schedule saved");
      await onSaved();
    }
    const name = !schedule && input("Name", "name", { required: true, maxLength: 24 });
    const side = element(
      "div",
      "stack",
      inWords,
      element("h3", "", "Exact spans"),
      hint("For odd minutes, and nights that pass midnight. They show striped in the grid."),
      exact,
      adder,
    );
    return [
      hint("Drag over the hours, or use the arrows, Shift and Space. Odd minutes go under Exact spans."),
      element("div", "columns", grid.table, side),
      element("footer", "", form([name], "Save schedule", save, button("Cancel", close))),
    ];
  }).classList.add("wide");
}

export async function schedulesView(): Promise<Child[]> {
  const scheduleList = element("ul", "list");
  const holidayList = element("ul", "list");
  let calendar: Calendar;

  async function remove(name: string): Promise<void> {
    if (
      !(await confirmed(`Remove ${name}?`, "Its cards are refused until they are given another.", "Remove"))
    )
      return;
    await call("DELETE", pathOf(name));
    await load();
  }

  /** From the unit's latest list, which someone else may have changed. */
  async function changeHolidays(change: (holidays: string[]) => string[]): Promise<void> {
    await call("PUT", "holidays", { holidays: change((await get<Calendar>("schedules")).holidays) });
    await load();
  }

  const scheduleItem = (schedule: Schedule): HTMLElement =>
    element(
      "li",
      "",
      element("div", "grow", schedule.name, element("small", "", spansText(schedule.spans))),
      button("Edit", () => editSchedule(schedule, [], load), "", `Edit ${schedule.name}`),
      button("Remove", () => remove(schedule.name), "", `Remove ${schedule.name}`),
    );
  const holidayItem = (date: string): HTMLElement =>
    removable(date, () => changeHolidays((all) => all.filter((it) => it !== date)));

  async function load(): Promise<void> {
    calendar = await get<Calendar>("schedules");
    fill(scheduleList, ...calendar.schedules.map(scheduleItem));
    fill(holidayList, ...calendar.holidays.map(holidayItem));
  }

  await load();
  const addHoliday = ({ date }: Values): Promise<void> =>
    changeHolidays((all) => [...new Set([...all, date])]);
  return [
    panel(
      "Weekly hours",
      hint("A card with a schedule works only during its hours."),
      scheduleList,
      row(button("New schedule", () => editSchedule(undefined, calendar.schedules, load), "primary")),
    ),
    panel(
      "Holidays",
      hint("On these dates only a schedule's Hol hours count."),
      holidayList,
      form([input("Date", "date", { type: "date", required: true })], "Add holiday", addHoliday),
    ),
  ];
}
