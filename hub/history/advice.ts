/** Why a tap was refused, and what to do about it, from what the hub knows now. */

import { formatUid } from "../../src/mifare/uid.js";
import type { Reason } from "../../src/model/records.js";
import { accessService } from "../groups/access.js";
import { spanText } from "../groups/hours.js";
import { type Right, groupIdsText, rightText } from "../groups/rules.js";
import type { Hub } from "../hub.js";
import { findCard } from "../members/cards.js";
import { type Member, getMember } from "../members/members.js";
import { unitsService } from "../units/units.js";

export interface Advice {
  why: string;
  remedy: string;
}

interface Place {
  id: number;
  name: string;
  kind: "door" | "till";
}

const GENERAL: Partial<Record<Reason, [why: string, remedy: string]>> = {
  "no-clock": [
    "The card has dates or hours, and the unit did not know the time.",
    "The unit gets the time once it is connected. If this follows every power cut, fit it with a clock module.",
  ],
  lockdown: [
    "The door was in lockdown, which refuses every card.",
    "End the lockdown under “Doors and tills”.",
  ],
  "not-genuine": [
    "The card has not been prepared for this kind of unit, or it is a forgery.",
    "With the card at hand, open its page, choose “Prepare at a unit” and tap it there.",
  ],
  clone: [
    "This card has been copied, and the other one was used since.",
    "Report the card lost, which bars its copies too, and give its holder a new one.",
  ],
  "several-cards": [
    "Two cards answered at once, as from a wallet.",
    "Hold one card to the reader by itself.",
  ],
  "unsupported-card": [
    "This was a phone, a bank card, or another kind that the reader cannot use.",
    "Use a MIFARE Classic card with a number of 4 bytes.",
  ],
  unreadable: ["The card could not be read.", "Hold it still on the reader. If it fails again, replace it."],
  "not-set-up": ["The unit has no key.", "Set it up again under “Doors and tills”."],
  storage: [
    "The unit could not read or write its memory.",
    "Look at its alarms under “Doors and tills”. It may need replacing.",
  ],
  passback: ["This card had been let in only a moment before.", "Wait a little, and tap again."],
  fire: ["The fire input was on, so the machine could not start.", "Tap again once the alarm is over."],
  "insufficient-funds": ["There was not enough money on the card.", "Top it up at a till."],
  "sale-limit": [
    "The amount was above the till's limit for one sale.",
    "Split the sale, or raise the till's limit.",
  ],
  "card-limit": ["The card would have held more than it may.", "Top it up by less."],
  "ledger-full": ["The till was full of records that nobody had collected.", "Connect it to the hub."],
  "wrong-card": ["The till was waiting for another card.", "Finish or cancel that payment first."],
  "pulse-owed": ["The machine had yet to serve an earlier sale.", "Tap again once it has."],
};

const BY_LIST: Reason[] = ["unknown-card", "disabled", "not-yet-valid", "expired", "schedule"];

/** `holderId` is whoever held the card at the time of the tap. */
export function adviceFor(
  hub: Hub,
  reason: Reason,
  unit: Place,
  uid: number | null,
  holderId?: number,
): Advice {
  const [why, remedy] =
    uid !== null && BY_LIST.includes(reason)
      ? aboutCard(hub, reason, unit, uid, holderId)
      : (GENERAL[reason] ?? [
          "The unit gave a reason that the hub cannot explain.",
          "Look at the unit's own page.",
        ]);
  return { why, remedy };
}

function aboutCard(hub: Hub, reason: Reason, unit: Place, uid: number, holderId?: number): [string, string] {
  const card = findCard(hub, uid);
  const units = hub.service(unitsService);
  if (!card)
    return [
      "Nobody has been given this card.",
      "If it is a member's, open that member and choose “Add a card”.",
    ];
  if (card.state === "lost")
    return [
      "This card has been reported lost.",
      "If its holder has it again, open the card and choose “Let it work again”.",
    ];
  if (!card.memberId)
    return ["This card has no holder any more.", "Take it back, or give it to a member with “Add a card”."];
  const member = getMember(hub, card.memberId);
  const { name } = member;
  if (member.id !== holderId)
    return ["The card did not belong to its present holder then.", `Nothing: it is now the card of ${name}.`];
  if (card.state !== "active")
    return [
      card.state === "off" ? "An imported list has switched this card off." : "This card has been revoked.",
      "Open the card and choose “Let it work again”.",
    ];
  if (member.suspended) return [`${name} is suspended.`, "Open the member and choose “End suspension”."];
  if (units.barredAt(formatUid(uid)).some(({ id }) => id === unit.id))
    return [`The card was revoked at ${unit.name} itself.`, "Open the card and choose “Let it work again”."];
  const { rules } = hub.service(accessService).lists;
  const groupIds = groupIdsText(member.groups);
  const right = unit.kind === "till" ? rules.atTills(groupIds) : rules.atDoor(groupIds, unit.name);
  if (!right)
    return [
      `No group of ${name} opens ${unit.name}.`,
      `Add ${name} to a group that has this door, or give it to one of theirs.`,
    ];
  const late = byTime(hub, reason, member, right);
  if (late) return late;
  if (units.yetToHear("cards", formatUid(uid)).some(({ id }) => id === unit.id))
    return [
      `The ${unit.kind} ${unit.name} has yet to hear of the last change to this card.`,
      "Check its power and its network, under “Doors and tills”.",
    ];
  return ["What refused this card has been changed since.", "Nothing: let its holder tap again."];
}

function byTime(
  hub: Hub,
  reason: Reason,
  { name, from, until }: Member,
  right: Right,
): [string, string] | undefined {
  const { today, lists } = hub.service(accessService);
  if (until && until < today)
    return [`The last day of ${name} was ${until}.`, "Edit the member, and give a later last day or none."];
  if (from && from > today)
    return [`The first day of ${name} is ${from}.`, "Wait until then, or edit the member."];
  if (reason !== "schedule" || right === "always") return undefined;
  const spans = right.spans.map(spanText).join(", ") || "never";
  const holidays = lists.rules.holidays.length > 0 ? " On a holiday only hours with “Hol” count." : "";
  return [
    `It was outside the hours that ${name} has here: ${rightText(right)} (${spans}).${holidays}`,
    "Come within those hours, or give one of the member's groups longer ones.",
  ];
}
