import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { api } from "../api.js";
import { MoneyLeft } from "../books/balance.js";
import { count } from "../format.js";
import { nameOf } from "../members/words.js";
import { Button, confirm, toast } from "../ui/index.js";

export function WhatRemains(): VNode {
  return (
    <ul class="remains">
      <li>
        <strong>In the books:</strong> every payment, with the card's number and no name, so that they still
        balance.
      </li>
      <li>
        <strong>On doors and tills:</strong> their own records, with card numbers and no names, until newer
        ones push them out. A name leaves a unit's list when it is next connected, but stays in its memory
        chip until that is written over.
      </li>
      <li>
        <strong>In earlier backups and exports:</strong> everything. Delete those yourself. Restoring such a
        backup on a new computer brings it all back.
      </li>
    </ul>
  );
}

export function Erase({ member }: { member: { id: number; name: string; cards: { uid: string }[] } }): VNode {
  const { route } = useLocation();
  async function erase(): Promise<void> {
    const text = (
      <div class="stack">
        <MoneyLeft cards={member.cards} />
        <p>
          Their name, details and door records leave the hub for good, and their cards stop working. This
          remains:
        </p>
        <WhatRemains />
      </div>
    );
    if (!(await confirm({ title: `Erase ${nameOf(member)}?`, text, action: "Erase for good", danger: true })))
      return;
    const { doorRecords, problems } = await api("POST /api/members/:id/erase", { params: { id: member.id } });
    route("/members");
    if (problems.length > 0)
      await confirm({
        title: "Erased, but not from every file",
        text: problems.join(" "),
        action: "I have noted it",
      });
    else toast(`Erased, with ${count(doorRecords, "door record")}.`);
  }
  return (
    <div>
      <Button kind="danger" onClick={erase}>
        Erase this person
      </Button>
    </div>
  );
}
