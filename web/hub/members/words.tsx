import type { VNode } from "preact";
import type { CardState } from "../../../hub/members/card-state.js";
import type { Reply } from "../api.js";
import { Badge, type Tone } from "../ui/index.js";

type Standing = Reply<"GET /api/members/:id">["standing"];

const DATE = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeZone: "UTC" });

const STANDINGS: Record<Standing, [string, Tone] | undefined> = {
  current: undefined,
  suspended: ["Suspended", "bad"],
  "not-yet": ["Not begun yet", "warn"],
  expired: ["Ended", "warn"],
  removed: ["Removed", "plain"],
};

const CARD_STATES: Record<CardState, [string, Tone]> = {
  active: ["Works", "good"],
  off: ["Switched off by a list", "warn"],
  lost: ["Lost", "bad"],
  revoked: ["Revoked", "bad"],
};

/** Of a date written YYYY-MM-DD. */
export const dateText = (date: string): string => DATE.format(new Date(date));

export const nameOf = ({ name }: { name: string }): string => name || "(no name)";

export function MemberLink({ id, name }: { id: number; name: string }): VNode {
  return <a href={`/members/${id}`}>{nameOf({ name })}</a>;
}

export function CardLink({ uid }: { uid: string }): VNode {
  return (
    <a class="uid" href={`/cards/${uid}`}>
      {uid}
    </a>
  );
}

export function StandingBadge({ standing }: { standing: Standing }): VNode | null {
  const words = STANDINGS[standing];
  return words ? <Badge tone={words[1]}>{words[0]}</Badge> : null;
}

/** `paused` is for a card whose holder may not come in at present. */
export function CardBadge({ state, paused }: { state: CardState; paused?: boolean }): VNode {
  const [text, tone] =
    paused && state === "active" ? (["Paused with its holder", "warn"] as const) : CARD_STATES[state];
  return <Badge tone={tone}>{text}</Badge>;
}
