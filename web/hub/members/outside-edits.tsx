import type { VNode } from "preact";
import { api } from "../api.js";
import { review } from "../groups/effect.js";
import { useSession } from "../session.js";
import { Button, Notice, confirm, toast, useLoad } from "../ui/index.js";

/** Tells of changes to the site's files that the hub has not made, and lets an admin settle them. */
export function OutsideEdits({ onSettled }: { onSettled(): unknown }): VNode | null {
  const isAdmin = useSession().staff.role === "admin";
  const { data, reload } = useLoad("GET /api/site-files", {}, { everyMs: 15_000 });
  if (!data) return null;
  const { takenIn, listEdited, calendarEdited, problem } = data;
  if (takenIn && !listEdited && !calendarEdited)
    return problem ? (
      <Notice tone="warn">The command line's copy of the list is out of date: {problem}.</Notice>
    ) : null;
  const what = [
    listEdited && "the card list in cards.csv",
    calendarEdited && "the schedules or holidays in site.json",
  ];

  async function settled(text: string): Promise<void> {
    toast(text);
    await Promise.all([reload(), onSettled()]);
  }
  async function takeIn(): Promise<void> {
    if (
      await review(
        "Take in these changes?",
        (query) => api("POST /api/site-files/edits", { query }),
        "Take in",
      )
    )
      await settled("The changes are taken in.");
  }
  async function discard(): Promise<void> {
    const text = "The hub writes its own list and schedules over them.";
    if (!(await confirm({ title: "Discard these changes?", text, action: "Discard", danger: true }))) return;
    await api("DELETE /api/site-files/edits");
    await settled("The files are as the hub has them.");
  }

  return (
    <Notice tone={takenIn ? "warn" : "bad"}>
      <div class="stack">
        {takenIn
          ? `Somebody has changed ${what.filter(Boolean).join(", and ")}, outside the hub. The hub's units do not have that yet.`
          : `The hub cannot read the site's card list, so the units keep the cards that they have. Mend the file: ${problem}.`}
        {isAdmin && (
          <div class="row">
            <Button onClick={takeIn}>{takenIn ? "Review the changes" : "Try again"}</Button>
            {takenIn && <Button onClick={discard}>Discard them</Button>}
          </div>
        )}
      </div>
    </Notice>
  );
}
