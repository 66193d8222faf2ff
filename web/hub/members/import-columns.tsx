import type { VNode } from "preact";
import { MEANING_LABELS, meaningLabel } from "../../../hub/lists/meanings.js";
import type { Reply } from "../api.js";
import { Select } from "../ui/index.js";

type Column = Reply<"POST /api/members/import">["columns"][number];

interface Props {
  columns: Column[];
  doors: string[];
  choices: Record<number, string>;
  onChoose(at: number, meaning: string): void;
}

function optionsFor({ meaning, values }: Column, doors: string[]): [string, string][] {
  // A comma parts the values of a choice.
  const flags = values.filter((it) => !it.includes(",")).flatMap((it) => [`enabled:${it}`, `disabled:${it}`]);
  const byDoor = values.length > 0 ? doors.map((door) => `door:${door}`) : [];
  const meanings = new Set([
    ...Object.keys(MEANING_LABELS),
    ...flags,
    ...byDoor,
    ...(meaning ? [meaning] : []),
  ]);
  return [["", "Not chosen"], ...Array.from(meanings, (it): [string, string] => [it, meaningLabel(it)])];
}

/** Each column's first cells, beside the choice of what it means. */
export function ImportColumns({ columns, doors, choices, onChoose }: Props): VNode {
  return (
    <div class="import-columns">
      {columns.map((column, at) => (
        <div key={at}>
          <Select
            label={column.heading || `Column ${at + 1}`}
            value={choices[at] ?? column.meaning ?? ""}
            options={optionsFor(column, doors)}
            onChange={(event) => onChoose(at, event.currentTarget.value)}
          />
          <ul class="soft">
            {column.samples.map((cell) => (
              <li>{cell || "\u00a0"}</li>
            ))}
          </ul>
        </div>
      ))}
    </div>
  );
}
