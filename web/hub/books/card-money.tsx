import type { VNode } from "preact";
import { type Reply, api } from "../api.js";
import { money } from "../format.js";
import { Check, Form, Loaded, Notice, Panel, Select, useLoad } from "../ui/index.js";
import { OrderNotice, TillSelect } from "./parts.js";

type Purse = Reply<"GET /api/books/cards/:uid">;

const LOOK_EVERY_MS = 1000;

interface Props {
  uid: string;
  lost: boolean;
  /** The UIDs of the member's working cards. */
  others: string[];
}

/** A card's balance and, if the card is lost, the way to move it to another. */
export function CardMoney(card: Props): VNode | null {
  const load = useLoad(
    "GET /api/books/cards/:uid",
    { params: { uid: card.uid } },
    { everyMs: LOOK_EVERY_MS },
  );
  if (load.data?.tills.length === 0 && load.data.balance === null) return null;
  return (
    <Panel title="Money">
      <Loaded from={load}>
        {(purse) => (
          <>
            {purse.fault && <Notice tone="bad">The books cannot be checked: {purse.fault}</Notice>}
            {purse.moved === undefined ? (
              <p>{balanceText(purse)}</p>
            ) : (
              <Notice tone="good">Its balance of {money(purse.moved)} has been moved.</Notice>
            )}
            {card.lost && purse.moved === undefined && Boolean(purse.balance) && (
              <Move {...card} purse={purse} onOpened={load.reload} />
            )}
          </>
        )}
      </Loaded>
    </Panel>
  );
}

function balanceText({ balance, checking }: Purse): string {
  if (balance !== null) return `Balance: ${money(balance)}`;
  return checking ? "Adding up the tills' records…" : "No till has seen this card.";
}

function Move({ uid, others, purse, onOpened }: Props & { purse: Purse; onOpened(): Promise<void> }): VNode {
  const { order, doubtful, outOfTouch, tills } = purse;
  if (order?.state === "done") return <p class="loading">Moved. Adding up the tills' records…</p>;
  if (doubtful)
    return (
      <Notice tone="warn">
        A move was begun, and the new card left too soon. Have it tapped again at {order?.till ?? "that till"}
        .
      </Notice>
    );
  if (order?.state === "waiting") return <OrderNotice order={order} />;
  if (others.length === 0)
    return <p class="soft">Give the member a new card. Then you can move the balance to it here.</p>;
  return (
    <Form
      submit="Move the balance"
      onSubmit={async ({ to = others[0], till, anyway }) => {
        await api("POST /api/books/cards/:uid/move", {
          params: { uid },
          body: { to, till, anyway: Boolean(anyway) },
        });
        await onOpened();
      }}
    >
      {order && <OrderNotice order={order} />}
      {others.length > 1 && <Select label="To the card" name="to" options={others.map((it) => [it, it])} />}
      <TillSelect tills={tills} />
      {outOfTouch.length > 0 && (
        <>
          <Notice tone="warn">
            The hub has yet to hear from {outOfTouch.join(", ")}, where the lost card may have paid, and may
            still pay. It is best to wait.
          </Notice>
          <Check label="Move it anyway, at the site's risk" name="anyway" />
        </>
      )}
    </Form>
  );
}
