import type { VNode } from "preact";
import { type Reply, api } from "../api.js";
import { money } from "../format.js";
import { Prepare } from "../members/add-card.js";
import { useSession } from "../session.js";
import { Check, Form, type Load, Loaded, Notice, Panel, Select, useLoad } from "../ui/index.js";
import { OrderNotice, TillSelect } from "./parts.js";

type Purse = Reply<"GET /api/books/cards/:uid">;

const LOOK_EVERY_MS = 1000;

interface Props {
  uid: string;
  lost: boolean;
  /** The UIDs of the member's working cards. */
  others: string[];
  /** The till at which the new card is. */
  till?: number;
}

function usePurse(uid: string): Load<Purse> {
  return useLoad("GET /api/books/cards/:uid", { params: { uid } }, { everyMs: LOOK_EVERY_MS });
}

/** A card's balance and, if the card is lost, the way to move it to another. */
export function CardMoney(card: Props): VNode | null {
  const load = usePurse(card.uid);
  if (load.data?.tills.length === 0 && load.data.balance === null) return null;
  return (
    <Panel title="Money">
      <PurseView {...card} load={load} />
    </Panel>
  );
}

/** Shows nothing if the lost card `uid` held no money. */
export function MoveToNewCard({ uid, to, till }: { uid: string; to: string; till: number }): VNode | null {
  const load = usePurse(uid);
  if (!load.data?.balance && load.data?.moved === undefined) return null;
  return (
    <Panel title="The lost card's money">
      <PurseView uid={uid} lost others={[to]} till={till} load={load} />
    </Panel>
  );
}

function PurseView({ load, ...card }: Props & { load: Load<Purse> }): VNode {
  return (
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
  );
}

function balanceText({ balance, checking }: Purse): string {
  if (balance !== null) return `Balance: ${money(balance)}`;
  return checking ? "Adding up the tills' records…" : "No till has seen this card.";
}

function Move({
  uid,
  others,
  till,
  purse,
  onOpened,
}: Props & { purse: Purse; onOpened(): Promise<void> }): VNode {
  const mayPrepare = useSession().staff.role !== "treasurer";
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
      {order?.state === "not-genuine" && mayPrepare && <Prepare uid={order.uid} only="till" />}
      {others.length > 1 && <Select label="To the card" name="to" options={others.map((it) => [it, it])} />}
      <TillSelect tills={tills} preferred={till} />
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
