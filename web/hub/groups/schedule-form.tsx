import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { MINUTES_PER_DAY } from "../../../src/time/calendar.js";
import { formatMinute } from "../../../src/time/dates.js";
import type { Span } from "../../../src/time/span.js";
import { spanFromText, spanText } from "../../../hub/groups/hours.js";
import { api } from "../api.js";
import { Button, Check, Field, Form, toast } from "../ui/index.js";
import { review } from "./effect.js";

const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun", "Holidays"];
const OFFICE_HOURS: Span = { days: 0x1f, start: 8 * 60, end: 18 * 60 };

interface Period {
  days: number;
  from: string;
  to: string;
}

const periodOf = ({ days, start, end }: Span): Period => ({
  days,
  from: formatMinute(start),
  to: formatMinute(end % MINUTES_PER_DAY),
});

function textOf({ days, from, to }: Period, at: number): string {
  const [start, end] = [from, to].map((time) => Number(time.slice(0, 2)) * 60 + Number(time.slice(3, 5)));
  if (days === 0) throw new Error(`Tick a day for period ${at + 1}, or remove it.`);
  if (start === end && end > 0)
    throw new Error(`Period ${at + 1} ends as it begins. For the whole day, give 00:00 to 00:00.`);
  return spanText({ days, start, end: end || MINUTES_PER_DAY });
}

interface Props {
  schedule?: { name: string; spans: string[] };
  taken: string[];
  onDone(): void;
}

export function ScheduleForm({ schedule, taken, onDone }: Props): VNode {
  const [periods, setPeriods] = useState((schedule?.spans.map(spanFromText) ?? [OFFICE_HOURS]).map(periodOf));
  const change = (at: number, changes: Partial<Period>): void =>
    setPeriods(periods.with(at, { ...periods[at], ...changes }));

  async function save(values: Record<string, string>): Promise<void> {
    const name = schedule?.name ?? values.name.trim();
    if (!schedule && taken.includes(name))
      throw Object.assign(new Error(`There is a schedule ${name} already.`), { field: "name" });
    const body = { spans: periods.map(textOf) };
    if (
      !(await review(`Change ${name}?`, (query) =>
        api("PUT /api/schedules/:name", { params: { name }, query, body }),
      ))
    )
      return;
    toast(`${name} is saved.`);
    onDone();
  }

  return (
    <Form submit={schedule ? "Review" : "Make the schedule"} onSubmit={save}>
      {!schedule && <Field label="Name" name="name" maxLength={24} pattern=".*[^\s.].*" required />}
      {periods.map(({ days, from, to }, at) => (
        <fieldset class="stack period">
          <legend>Period {at + 1}</legend>
          <div class="row">
            {DAYS.map((label, day) => (
              <Check
                label={label}
                checked={(days & (1 << day)) !== 0}
                onChange={() => change(at, { days: days ^ (1 << day) })}
              />
            ))}
          </div>
          <div class="row">
            <Field
              label="From"
              type="time"
              required
              value={from}
              onInput={(event) => change(at, { from: event.currentTarget.value })}
            />
            <Field
              label="To"
              type="time"
              required
              value={to}
              onInput={(event) => change(at, { to: event.currentTarget.value })}
            />
            <Button
              aria-label={`Remove period ${at + 1}`}
              onClick={() => setPeriods(periods.toSpliced(at, 1))}
            >
              Remove
            </Button>
          </div>
        </fieldset>
      ))}
      <div>
        <Button onClick={() => setPeriods([...periods, periodOf({ ...OFFICE_HOURS, days: 0 })])}>
          Add a period
        </Button>
      </div>
      <p class="soft">
        A period may run past midnight. On a holiday, only periods with Holidays ticked count.
      </p>
    </Form>
  );
}
