/** Does again to a restored hub's members what had been done to them since its backup. */

import { counted } from "../../desk/wording.js";
import { messageOf } from "../../src/check.js";
import { accessService } from "../groups/access.js";
import type { Hub, Service } from "../hub.js";
import { barCard, findCard } from "../members/cards.js";
import { type Member, changeMember, removeMember, selectMembers } from "../members/members.js";
import { eraseMember } from "../privacy/erase.js";
import { setting } from "../settings.js";

/** Members stand by their keys. */
export interface Withdrawals {
  cards: { uid: number; state: "lost" | "revoked" }[];
  suspended: string[];
  removed: string[];
  erased: string[];
}

export const NO_WITHDRAWALS: Withdrawals = { cards: [], suspended: [], removed: [], erased: [] };
/** Set by a restore, and cleared once all are made. */
export const WITHDRAWALS = setting<Withdrawals | undefined>("restoreWithdrawals", undefined);

const WHO = "The hub";

/** Throws if they cannot all be made yet. To make them twice does no harm. */
export function makeWithdrawals(hub: Hub): void {
  const withdrawals = hub.settings.get(WITHDRAWALS);
  if (!withdrawals) return;
  const membersOf = (keys: string[]): Member[] => keys.flatMap((key) => selectMembers(hub, "key = ?", key));
  hub.service(accessService).change(
    () => {
      const cards = withdrawals.cards.filter(({ uid, state }) => findCard(hub, uid)?.state !== state);
      for (const { uid, state } of cards) barCard(hub, uid, state);
      const removed = membersOf(withdrawals.removed).filter((it) => !it.removedAt);
      for (const { id } of removed) removeMember(hub, id);
      const suspended = membersOf(withdrawals.suspended).filter((it) => !it.removedAt && !it.suspended);
      for (const { id } of suspended) changeMember(hub, id, { suspended: true });
      hub.settings.set(WITHDRAWALS, { ...NO_WITHDRAWALS, erased: withdrawals.erased });
      if (cards.length + removed.length + suspended.length === 0) return;
      const members = `${counted(removed.length, "member")} removed, and ${suspended.length} suspended`;
      hub.audit.add(WHO, `Kept through the restore: ${counted(cards.length, "card")} revoked, ${members}`);
    },
    { urgent: true },
  );
  for (const { id } of membersOf(withdrawals.erased)) eraseMember(hub, id, WHO);
  hub.settings.set(WITHDRAWALS, undefined);
}

export const withdrawalsService: Service<void> = {
  start(hub) {
    try {
      makeWithdrawals(hub);
    } catch (error) {
      // The review cannot be finished without them, and tries again.
      hub.log(`What was revoked or erased after the backup is not so again yet: ${messageOf(error)}`);
    }
  },
};
