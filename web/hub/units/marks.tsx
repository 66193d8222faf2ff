/** A unit's state in a few words. */

import type { VNode } from "preact";
import { alarmText } from "../../shared/wording.js";
import type { Reply } from "../api.js";
import { ago } from "../format.js";
import { Badge } from "../ui/index.js";

export type Health = Reply<"GET /api/units">["units"][number];

export const REFRESH = { everyMs: 1500 };

export function asSentence(text: string): string {
  return `${text[0].toUpperCase()}${text.slice(1)}${text.endsWith(".") ? "" : "."}`;
}

export function isTroubled({ status, online, lastContact, alarms, problems }: Health): boolean {
  return status === "active" && (alarms.length + problems.length > 0 || (!online && lastContact !== null));
}

export function contactText({ status, online, lastContact }: Health): string {
  if (status !== "active") return status === "removed" ? "Removed from the site" : "Waits for a new board";
  if (online) return "In contact now";
  return lastContact === null ? "Its board has not connected yet" : `Last contact ${ago(lastContact)}`;
}

export function Marks({ unit }: { unit: Health }): VNode {
  const { status, online, lastContact, locked, open, lockdown, lockdownDue, alarms, hasAllCards } = unit;
  if (status !== "active") return <Badge tone="warn">{status === "removed" ? "Removed" : "Shut out"}</Badge>;
  return (
    <span class="marks">
      {online && <Badge tone="good">Online</Badge>}
      {!online && (lastContact === null ? <Badge>Not connected</Badge> : <Badge tone="bad">Offline</Badge>)}
      {lockdown && <Badge tone="bad">Locked down</Badge>}
      {lockdownDue !== undefined && (
        <Badge tone="warn">{lockdownDue ? "Lockdown" : "End of lockdown"} not heard yet</Badge>
      )}
      {locked !== undefined && !(locked && lockdown) && (
        <Badge tone={locked ? "plain" : "warn"}>{locked ? "Locked" : "Unlocked"}</Badge>
      )}
      {open && <Badge tone="warn">Open</Badge>}
      {alarms.map((kind) => (
        <Badge key={kind} tone="bad">
          {alarmText(kind)}
        </Badge>
      ))}
      {!hasAllCards && lastContact !== null && (
        <Badge tone="warn">{online ? "Getting cards" : "Card changes wait"}</Badge>
      )}
    </span>
  );
}
