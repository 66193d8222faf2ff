import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Badge, Button, Panel, useLoad } from "../ui/index.js";

const BEGUN = "wicket.firstSteps";

/** A browser that has seen the site empty goes on showing the steps, until they are put away. */
export function FirstSteps({ hasUnits }: { hasUnits: boolean }): VNode | null {
  const [isBegun, setBegun] = useState(!hasUnits || BEGUN in localStorage);
  useEffect(() => (isBegun ? localStorage.setItem(BEGUN, "") : localStorage.removeItem(BEGUN)), [isBegun]);
  if (hasUnits && !isBegun) return null;
  return (
    <Panel title="First steps" actions={hasUnits && <Button onClick={() => setBegun(false)}>Hide</Button>}>
      <Steps hasUnits={hasUnits} />
    </Panel>
  );
}

function Steps({ hasUnits }: { hasUnits: boolean }): VNode {
  const groups = useLoad("GET /api/groups").data?.groups.length ?? 0;
  const members = useLoad("GET /api/members").data?.total ?? 0;
  const steps: [path: string, title: string, why: string, isDone?: boolean][] = [
    ["/units", "Add the first door or till", "Have its board's address and password at hand.", hasUnits],
    ["/groups", "Make a group", "It says which doors open for its members, and when.", groups > 0],
    ["/members", "Add members and their cards", "One at a time, or from a spreadsheet.", members > 0],
    ["/staff", "Add the rest of the staff", "Each gets an account of their own."],
    ["/backups", "Keep a backup somewhere else", "It holds the key on which every card depends."],
  ];
  return (
    <ol class="stack">
      {steps.map(([path, title, why, isDone]) => (
        <li key={path}>
          <a href={path}>{title}</a>{" "}
          {isDone ? <Badge tone="good">Done</Badge> : <div class="soft">{why}</div>}
        </li>
      ))}
    </ol>
  );
}
