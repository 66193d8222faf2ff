/** After a restore: what has changed since the backup, as far as the units' lists show it. */

import type { VNode } from "preact";
import { type Reply, api } from "../api.js";
import { count, when } from "../format.js";
import { Button, Loaded, Notice, Panel, Table, confirm, useLoad } from "../ui/index.js";

type Cards = Reply<"GET /api/backups/differences">["admitted"];

export function Review({
  madeAt,
  onDone,
}: {
  madeAt: number;
  onDone(message: string): Promise<void>;
}): VNode {
  const differences = useLoad("GET /api/backups/differences", {}, { everyMs: 2000 });
  async function finish(): Promise<void> {
    const admitted = differences.data?.admitted.count ?? 0;
    const question = {
      title: `Let ${count(admitted, "card")} in again?`,
      action: "Let them in",
      danger: true,
    };
    if (admitted > 0 && !(await confirm(question))) return;
    await api("POST /api/backups/reviewed");
    await onDone("The doors and tills are being brought up to date.");
  }
  return (
    <Panel title="Check the restored hub">
      <p>
        The hub is as it was on {when(madeAt)}. Doors and tills keep the cards that they have, and send their
        records again. Do once more what was done since then:
      </p>
      <ul>
        <li>Report lost cards, and suspend, remove or erase members.</li>
        <li>Add new members and cards, and change groups, hours and prices.</li>
        <li>Shut out stolen units, and remove staff who have left.</li>
      </ul>
      <Loaded from={differences}>
        {({ admitted, refused, uncompared }) => (
          <>
            <CardList title="Would be let in again" cause="lost, suspended or changed" cards={admitted} />
            <CardList title="Would stop working" cause="issued or allowed" cards={refused} />
            {uncompared.length > 0 ? (
              <Notice tone="warn">Not compared yet: {uncompared.join(", ")}.</Notice>
            ) : (
              admitted.count + refused.count === 0 && (
                <Notice tone="good">Every door and till has the same cards as the hub.</Notice>
              )
            )}
          </>
        )}
      </Loaded>
      <Button kind="primary" onClick={finish}>
        Send to the doors and tills
      </Button>
    </Panel>
  );
}

function CardList({ title, cause, cards }: { title: string; cause: string; cards: Cards }): VNode | null {
  if (cards.count === 0) return null;
  return (
    <>
      <div>
        <h3>
          {title}: {count(cards.count, "card")}
        </h3>
        <p class="soft">Probably {cause} after the backup was made.</p>
      </div>
      <Table
        rows={cards.first}
        rowKey="uid"
        columns={[
          {
            title: "Card",
            cell: ({ uid, name }) => <a href={`/cards/${uid}`}>{name ? `${name} (${uid})` : uid}</a>,
          },
          { title: "At", cell: ({ units }) => units.join(", ") },
        ]}
      />
    </>
  );
}
