import type { VNode } from "preact";
import { money, when } from "../format.js";
import { CardLink } from "../members/words.js";
import { Badge, Panel, Table, useLoad } from "../ui/index.js";

function Card({ name, uid }: { name: string | null; uid: string }): VNode {
  return (
    <span>
      {name} <CardLink uid={uid} />
    </span>
  );
}

export function Moves(): VNode | null {
  const moves = useLoad("GET /api/books/moves").data?.moves ?? [];
  if (moves.length === 0) return null;
  return (
    <Panel title="Balances moved from lost cards">
      <Table
        rows={moves}
        rowKey="lostUid"
        columns={[
          { title: "When", cell: ({ at }) => when(at) },
          { title: "By", cell: ({ who }) => who },
          { title: "From", cell: ({ owner, lostUid }) => <Card name={owner} uid={lostUid} /> },
          { title: "To", cell: ({ holder, to }) => <Card name={holder} uid={to} /> },
          { title: "Amount", cell: ({ amount }) => money(amount), number: true },
          {
            title: "",
            cell: ({ exception, isDone }) => (
              <>
                {!isDone && <Badge>Not done</Badge>} {exception}
              </>
            ),
          },
        ]}
      />
    </Panel>
  );
}
