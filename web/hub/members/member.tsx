import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { useState } from "preact/hooks";
import { type Reply, api } from "../api.js";
import { review } from "../groups/effect.js";
import { Taps } from "../history/taps.js";
import { Erase } from "../privacy/erase.js";
import { useSession } from "../session.js";
import {
  Button,
  Dialog,
  DialogButton,
  Facts,
  Loaded,
  Panel,
  Table,
  View,
  confirm,
  toast,
  useLoad,
} from "../ui/index.js";
import { AddCard } from "./add-card.js";
import { reportLost } from "./card.js";
import { type Details, MemberForm } from "./member-form.js";
import { CardBadge, CardLink, StandingBadge, dateText, nameOf } from "./words.js";

type Shown = Reply<"GET /api/members/:id">;

export function Member({ params }: { params: Record<string, string> }): VNode {
  const load = useLoad("GET /api/members/:id", { params: { id: params.id } });
  return <Loaded from={load}>{(member) => <Profile member={member} reload={load.reload} />}</Loaded>;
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
    const text =
      "Their cards stop working at every door and till, so pay out any money first. Their history stays.";
    if (!(await confirm({ title: `Remove ${name}?`, text, action: "Remove", danger: true }))) return;
    await api("DELETE /api/members/:id", { params });
    toast(`${name} is removed.`);
    await reload();
  }

  function closeAddCard(): void {
    setAddingCard(false);
    route(path, true);
  }

  const actions = isRemoved ? (
    <Button onClick={() => change(`Bring ${name} back?`, {})}>Bring back</Button>
  ) : (
    <>
      <DialogButton label="Edit" title={`Edit ${name}`}>
        {(close) => (
          <MemberForm
            member={member}
            submit="Review"
            onSubmit={async (body) => void ((await change(`Change ${name}?`, body)) && close())}
          />
        )}
      </DialogButton>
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
      </Panel>
      <Panel
        title="Cards"
        actions={mayChange && !isRemoved && <Button onClick={() => setAddingCard(true)}>Add a card</Button>}
      >
        <Table
          rows={member.cards}
          rowKey="uid"
          empty="No card"
          columns={[
            { title: "Card", cell: (card) => <CardLink {...card} /> },
            {
              title: "State",
              cell: ({ state }) => <CardBadge state={state} paused={member.standing !== "current"} />,
            },
            {
              title: "",
              cell: ({ uid, state }) =>
                state !== "lost" && (
                  <Button
                    aria-label={`Report ${uid} lost`}
                    onClick={async () => (await reportLost(uid)) && route(`/cards/${uid}`)}
                  >
                    Report lost
                  </Button>
                ),
            },
          ]}
        />
        {member.formerCards.length > 0 && (
          <p class="soft row">
            Earlier:
            {member.formerCards.map((uid) => (
              <CardLink key={uid} uid={uid} />
            ))}
          </p>
        )}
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
        </Dialog>
      )}
    </View>
  );
}
