import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { useState } from "preact/hooks";
import { type Reply, api } from "../api.js";
import { MoneyLeft } from "../books/balance.js";
import { review } from "../groups/effect.js";
import { Taps } from "../history/taps.js";
import { Erase } from "../privacy/erase.js";
import { useSession } from "../session.js";
import {
  Button,
  Dialog,
  DialogButton,
  Facts,
  LoadedView,
  Notice,
  Panel,
  View,
  confirm,
  toast,
  useLoad,
} from "../ui/index.js";
import { AddCard } from "./add-card.js";
import { MemberCards } from "./member-cards.js";
import { type Details, MemberForm } from "./member-form.js";
import { StandingBadge, dateText, nameOf } from "./words.js";

type Shown = Reply<"GET /api/members/:id">;

export function Member({ params }: { params: Record<string, string> }): VNode {
  const load = useLoad("GET /api/members/:id", { params: { id: params.id } });
  return (
    <LoadedView from={load} back="/members">
      {(member) => <Profile member={member} reload={load.reload} />}
    </LoadedView>
  );
}

function factsOf({ groups, doors, tillHours, from, until, number, email }: Shown): [string, string][] {
  const facts: [string, string | false | null][] = [
    ["Groups", groups.map(({ name }) => name).join(", ") || "None"],
    ["Doors", doors.map((it) => `${it.doors.join(", ")} (${it.hours})`).join("; ") || "None"],
    ["Tills", tillHours !== "any time" && `Only during ${tillHours}`],
    ["First day", from && dateText(from)],
    ["Last day", until && dateText(until)],
    ["Member number", number],
    ["Email", email],
  ];
  return facts.filter((fact): fact is [string, string] => !!fact[1]);
}

function Profile({ member, reload }: { member: Shown; reload(): Promise<void> }): VNode {
  const { role } = useSession().staff;
  const { query, route, path } = useLocation();
  const [isAddingCard, setAddingCard] = useState("card" in query);
  const name = nameOf(member);
  const [mayChange, isRemoved] = [role !== "treasurer", member.standing === "removed"];
  const params = { id: member.id };

  async function change(
    title: string,
    body: Partial<Details & { suspended: boolean }>,
    action?: string,
  ): Promise<boolean> {
    const saved = await review(
      title,
      (query) => api("PATCH /api/members/:id", { params, query, body }),
      action,
    );
    if (saved) await reload();
    return saved;
  }

  async function remove(): Promise<void> {
    const text = (
      <div class="stack">
        <p>
          They leave their groups, and their cards stop working at every door and till. Their history stays.
        </p>
        <MoneyLeft cards={member.cards} />
      </div>
    );
    if (!(await confirm({ title: `Remove ${name}?`, text, action: "Remove", danger: true }))) return;
    await api("DELETE /api/members/:id", { params });
    toast(`${name} is removed.`);
    await reload();
  }

  function closeAddCard(): void {
    setAddingCard(false);
    route(path, true);
  }

  const editor = (label: string, title: string, submit: string): VNode => (
    <DialogButton label={label} title={title}>
      {(close) => (
        <MemberForm
          member={member}
          submit={submit}
          onSubmit={async (body) => void ((await change(`Change ${name}?`, body)) && close())}
        />
      )}
    </DialogButton>
  );

  const noDoor = member.opensNoDoor && !isRemoved && (
    <Notice tone="warn">
      No door opens for this member. To change that, choose Edit and tick a group that has doors.
    </Notice>
  );

  const actions = isRemoved ? (
    editor("Bring back", `Bring ${name} back`, "Save")
  ) : (
    <>
      {editor("Edit", `Edit ${name}`, "Review")}
      {member.standing === "suspended" ? (
        <Button onClick={() => change(`End the suspension of ${name}?`, { suspended: false }, "End it")}>
          End suspension
        </Button>
      ) : (
        <Button onClick={() => change(`Suspend ${name}?`, { suspended: true }, "Suspend")}>Suspend</Button>
      )}
      <Button kind="danger" onClick={remove}>
        Remove
      </Button>
    </>
  );

  return (
    <View title={name} back="/members" actions={mayChange && actions}>
      <Panel>
        {member.standing !== "current" && (
          <p>
            <StandingBadge {...member} />
          </p>
        )}
        <Facts items={factsOf(member)} />
        {mayChange && noDoor}
      </Panel>
      <Panel
        title="Cards"
        actions={mayChange && !isRemoved && <Button onClick={() => setAddingCard(true)}>Add a card</Button>}
      >
        <MemberCards member={member} mayGive={mayChange && !isRemoved} onGiven={reload} />
      </Panel>
      {mayChange && (
        <Panel title="History">
          <Taps filter={{ member: member.id }} hide="member" />
        </Panel>
      )}
      {role === "admin" && <Erase member={member} />}
      {isAddingCard && (
        <Dialog title={`A card for ${name}`} onClose={closeAddCard}>
          <AddCard member={member} onGiven={reload} onClose={closeAddCard} />
          {noDoor}
        </Dialog>
      )}
    </View>
  );
}
