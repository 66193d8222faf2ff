import type { VNode } from "preact";
import { Panel } from "../ui/index.js";

const STEPS = [
  ["/units", "Add the first door or till", "There are none yet."],
  ["/groups", "Make a group", "It says which doors open for its members, and when."],
  ["/members", "Add members and their cards", "One at a time, or from a spreadsheet."],
  ["/staff", "Add the rest of the staff", "Each gets an account of their own."],
  ["/backups", "Keep a backup somewhere else", "It holds the key on which every card depends."],
];

export function FirstSteps(): VNode {
  return (
    <Panel title="First steps">
      <ol class="stack">
        {STEPS.map(([path, title, why]) => (
          <li key={path}>
            <a href={path}>{title}</a>
            <div class="soft">{why}</div>
          </li>
        ))}
      </ol>
    </Panel>
  );
}
