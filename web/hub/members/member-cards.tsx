import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import type { Reply } from "../api.js";
import { Balance } from "../books/balance.js";
import { Button, Table } from "../ui/index.js";
import { reportLost } from "./card.js";
import { giveCard } from "./give-card.js";
import { CardBadge, CardLink } from "./words.js";

interface Props {
  member: Reply<"GET /api/members/:id">;
  mayGive: boolean;
  onGiven(): unknown;
}

/** The cards that a member holds, and those that they once held. */
export function MemberCards({ member, mayGive, onGiven }: Props): VNode {
  const { route } = useLocation();
  return (
    <>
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
          { title: "", cell: ({ uid }) => <Balance uid={uid} /> },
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
      {member.formerCards.map((uid) => (
        <p key={uid} class="row">
          <span class="soft">
            Earlier: <CardLink uid={uid} />
          </span>
          {mayGive && (
            <Button
              aria-label={`Give ${uid} back`}
              onClick={async () => (await giveCard(member, uid)) && onGiven()}
            >
              Give it back
            </Button>
          )}
        </p>
      ))}
    </>
  );
}
