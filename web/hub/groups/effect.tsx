import { Fragment, type VNode } from "preact";
import type { Reply } from "../api.js";
import { count } from "../format.js";
import { Badge, Notice, type Tone, confirm } from "../ui/index.js";

type Proposal = Reply<"PUT /api/holidays">;
type Effect = Proposal["effect"];
type Line = Effect["lines"][number];

const NAMED_AT_ONCE = 6;

const CHANGES: Record<Line["change"], [label: string, tone: Tone]> = {
  gains: ["Gains", "good"],
  more: ["More time", "good"],
  other: ["Other times", "warn"],
  less: ["Less time", "bad"],
  loses: ["Loses", "bad"],
};

function Names({ members, count: total }: Line): VNode {
  const names = (limit: number): string => {
    const shown = members.slice(0, limit).map(({ name }) => name || "(no name)");
    return shown.join(", ") + (total > shown.length ? ` and ${count(total - shown.length, "other")}` : "");
  };
  if (total <= NAMED_AT_ONCE) return <p>{names(total)}</p>;
  return (
    <details>
      <summary>{count(total, "member")}</summary>
      {names(members.length)}
    </details>
  );
}

export function EffectView({ effect: { lines, moreLines, notes } }: { effect: Effect }): VNode {
  return (
    <div class="stack effect">
      {lines.length === 0 && <p>Nobody with a working card gains or loses a door.</p>}
      {lines.map((line) => (
        <div class="change">
          <p>
            <Badge tone={CHANGES[line.change][1]}>{CHANGES[line.change][0]}</Badge>{" "}
            <strong>{line.places.join(", ")}</strong>{" "}
            <span class="soft">
              {(line.before ?? line.after) && `(${[line.before, line.after].filter(Boolean).join(" → ")})`}
            </span>
          </p>
          <Names {...line} />
        </div>
      ))}
      {moreLines > 0 && <p class="soft">And {count(moreLines, "further change")}.</p>}
      {notes.map((note) => (
        <Fragment key={note}>
          <Notice tone="warn">{note}</Notice>
        </Fragment>
      ))}
    </div>
  );
}

export const MOVED_ON = "Somebody else has changed something meanwhile. This is what would happen now.";

/** Shows who gains and who loses, and saves if the user agrees. Gives whether it was saved. */
export async function review(
  title: string,
  send: (query: { confirm?: string }) => Promise<Proposal>,
  action = "Save",
): Promise<boolean> {
  let reply = await send({});
  for (let isFirst = true; !reply.saved; isFirst = false) {
    const text = (
      <>
        {!isFirst && <Notice tone="warn">{MOVED_ON}</Notice>}
        <EffectView effect={reply.effect} />
      </>
    );
    if (!(await confirm({ title, text, action }))) return false;
    reply = await send({ confirm: reply.effect.digest });
  }
  return true;
}
