import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Fields } from "../../../src/core/events.js";
import { PAYMENTS, type PaymentKind } from "../../../src/model/payments.js";
import { PAYMENT_WORDS, reasonText } from "../../shared/wording.js";
import type { Input, Reply } from "../api.js";
import { money, when } from "../format.js";
import { usePager } from "../members/pager.js";
import { CardLink, MemberLink } from "../members/words.js";
import { Badge, Button, type Column, Dialog, Facts, Loaded, Notice, Table, useLoad } from "../ui/index.js";

type Tap = Reply<"GET /api/history">["taps"][number];
export type TapFilter = NonNullable<Input<"GET /api/history">["query"]>;

/** A unit knows only its own list: it calls a suspended member's card revoked, and one without this door unknown. */
function refusalText(reason: Fields["reason"], member: Tap["member"]): string {
  if (reason === "disabled") return "the card was barred";
  if (reason === "unknown-card") return member ? "not allowed at this door" : "not a member's card";
  return reasonText(reason);
}

function Outcome({ refused, record, member }: Tap): VNode {
  const { type, reason, kind, amount, outcome, balance } = record as Fields;
  if (refused) return <Badge tone="bad">Refused: {refusalText(reason, member)}</Badge>;
  if (type === "access") return <Badge tone="good">Let in</Badge>;
  if (type === "check") return <Badge>Balance {money(Number(balance))}</Badge>;
  const sum = money(Number(amount));
  const words = outcome === "done" ? PAYMENT_WORDS[kind as PaymentKind]?.done : undefined;
  return (
    <Badge>
      {words ? `${words} ${sum}` : `Unfinished ${PAYMENTS[kind as PaymentKind]?.noun ?? "payment"} of ${sum}`}
    </Badge>
  );
}

function Who({ member, uid }: Tap): VNode {
  if (member) return <MemberLink {...member} />;
  return uid ? (
    <span>
      Card <CardLink uid={uid} />
    </span>
  ) : (
    <span>An unread card</span>
  );
}

const timeOf = ({ at, timed }: Tap): string => (timed ? when(at) : `Before ${when(at)}`);

function Why({ tap, onClose }: { tap: Tap; onClose(): void }): VNode {
  const advice = useLoad("GET /api/history/:id/advice", { params: { id: tap.id } });
  return (
    <Dialog title="Why was this refused?" onClose={onClose}>
      <Facts
        items={[
          ["Who", tap.member ? <Who {...tap} /> : "Not known"],
          ["Card", tap.uid ? <CardLink uid={tap.uid} /> : "Not read"],
          ["Where", `${tap.unit.name}, ${timeOf(tap)}`],
        ]}
      />
      <Loaded from={advice}>
        {({ why, remedy }) => (
          <>
            <p>{why}</p>
            <Notice>
              <strong>What to do.</strong> {remedy}
            </Notice>
          </>
        )}
      </Loaded>
    </Dialog>
  );
}

export function Taps({ filter, hide }: { filter: TapFilter; hide?: "member" }): VNode {
  const pager = usePager(filter);
  const history = useLoad(
    "GET /api/history",
    { query: { ...filter, after: pager.after } },
    { everyMs: 3000 },
  );
  const [asked, setAsked] = useState<Tap | undefined>(undefined);
  const columns: Column<Tap>[] = [
    ...(hide ? [] : [{ title: "Who", cell: (tap: Tap) => <Who {...tap} /> }]),
    { title: "When", cell: timeOf },
    { title: "Where", cell: ({ unit }) => unit.name },
    {
      title: "",
      cell: (tap) => (
        <div class="row">
          <Outcome {...tap} />
          {tap.fromFile && <Badge>From a file</Badge>}
          {tap.refused && <Button onClick={() => setAsked(tap)}>Why?</Button>}
        </div>
      ),
    },
  ];
  return (
    <Loaded from={history}>
      {({ taps, next }) => (
        <>
          <Table rows={taps} rowKey="id" empty="No taps" columns={columns} />
          {pager.buttons(next, ["Newer", "Older"])}
          {asked && <Why tap={asked} onClose={() => setAsked(undefined)} />}
        </>
      )}
    </Loaded>
  );
}
