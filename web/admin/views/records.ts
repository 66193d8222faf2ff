/** The ledger's records, newest first. The newest come a page at a time, and a filter downloads them all, once. */

import { button, errorText } from "../../shared/actions.js";
import { element, fill, row, setText } from "../../shared/dom.js";
import { counted } from "../../shared/wording.js";
import { get } from "../api.js";
import { listedCards } from "../card-lookup.js";
import { eventItem } from "../event-item.js";
import { input, panel, select } from "../forms.js";
import { type LedgerFilter, filtered, kindNames } from "../ledger-filter.js";
import { recordsFrom } from "../long-lists.js";
import { refundButton } from "../refund.js";
import type { UnitEvent } from "../types.js";
import type { Unit } from "../unit.js";

const RECORDS_PER_PAGE = 40;
const TYPING_PAUSE_MS = 250;

/** Gives the next older records, all that are known with them, and whether more remain. */
type Pages = () => Promise<{ page: UnitEvent[]; known: UnitEvent[]; more: boolean }>;

function newestAtUnit(): Pages {
  const known: UnitEvent[] = [];
  let from: number | undefined;
  return async () => {
    const query = { backward: true, limit: RECORDS_PER_PAGE, from };
    const { records, next } = await get<{ records: UnitEvent[]; next?: number }>("ledger", query);
    known.push(...records);
    from = next;
    return { page: records, known, more: next !== undefined };
  };
}

function newestOf(found: UnitEvent[], known: UnitEvent[]): Pages {
  return async () => ({ page: found.splice(-RECORDS_PER_PAGE).reverse(), known, more: found.length > 0 });
}

function summary(found: number, all: UnitEvent[], { day }: LedgerFilter): string {
  const undated = day ? all.filter(({ time }) => time === null).length : 0;
  const text = `${found > 0 ? found.toLocaleString() : "Nothing"} found among ${counted(all.length, "record")}.`;
  return undated > 0
    ? `${text} Left out: ${counted(undated, "record")} made while the clock was not set.`
    : text;
}

export async function recordsPanel(unit: Unit): Promise<HTMLElement> {
  const kinds = kindNames(unit.status.mode === "till").map((name): [string, string] => [name, name]);
  const fields = element(
    "form",
    { className: "fields filter", role: "search" },
    input("Person", "person", {
      type: "search",
      placeholder: "Name, or the number on the card",
      maxLength: 96,
    }),
    input("Day", "day", { type: "date" }),
    select("Kind", "kind", [["", "Everything"], ...kinds], ""),
  );
  const count = element("p", { className: "soft", role: "status" });
  const list = element("ol", "list dotted");
  const older = button("Older", showOlder);
  let pages: Pages | undefined = newestAtUnit();
  let ledger: Promise<UnitEvent[]> = Promise.resolve([]);
  let turns = 0;
  let typing: ReturnType<typeof setTimeout>;

  async function showOlder(): Promise<void> {
    const asked = pages;
    if (!asked) return;
    const { page, known, more } = await asked();
    if (asked !== pages) return;
    list.append(...page.flatMap((it) => eventItem(it, unit.status.till && refundButton(it, known)) ?? []));
    older.hidden = !more;
  }

  /** Asks only for what has been recorded since the last time. */
  function wholeLedger(): Promise<UnitEvent[]> {
    const earlier = ledger;
    const whole = earlier.then(async (old) => old.concat(await recordsFrom((old.at(-1)?.seq ?? 0) + 1)));
    ledger = whole.catch(() => earlier);
    return whole;
  }

  async function search(): Promise<void> {
    const turn = ++turns;
    const { person, day, kind } = Object.fromEntries(new FormData(fields)) as unknown as LedgerFilter;
    const filter = { person: person.trim(), day, kind };
    const isFiltering = Object.values(filter).some(Boolean);
    pages = isFiltering ? undefined : newestAtUnit();
    fill(list);
    older.hidden = true;
    setText(count, isFiltering ? "Searching…" : "");
    if (isFiltering) {
      const all = await wholeLedger();
      const found = filtered(all, filter, filter.person ? await listedCards() : []);
      if (turn !== turns) return;
      setText(count, summary(found.length, all, filter));
      pages = newestOf(found, all);
    }
    await showOlder();
  }

  fields.oninput = fields.onsubmit = (event: Event) => {
    event.preventDefault();
    clearTimeout(typing);
    typing = setTimeout(() => search().catch((error) => setText(count, errorText(error))), TYPING_PAUSE_MS);
  };
  await showOlder();
  return panel("Records, newest first", fields, count, list, row(older));
}
