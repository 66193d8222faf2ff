import type { VNode } from "preact";
import { type Reply, api } from "../api.js";
import { CardMoney, MoveToNewCard } from "../books/card-money.js";
import { ago, count, day } from "../format.js";
import { Taps } from "../history/taps.js";
import { useSession } from "../session.js";
import {
  Button,
  DialogButton,
  Facts,
  LoadedView,
  Notice,
  Panel,
  Table,
  View,
  confirm,
  toast,
  useLoad,
} from "../ui/index.js";
import { AddCard, Prepare } from "./add-card.js";
import { CardBadge, MemberLink, nameOf } from "./words.js";

type Shown = Reply<"GET /api/cards/:uid">;

/** Gives whether the user went through with it. */
export async function reportLost(uid: string, lost = true): Promise<boolean> {
  const title = lost ? `Report the card ${uid} lost?` : `Revoke the card ${uid}?`;
  const text = "It stops working at every door and till. You can undo that if it turns up.";
  if (!(await confirm({ title, text, action: "Revoke it everywhere", danger: true }))) return false;
  await api("POST /api/cards/:uid/revoke", { params: { uid }, body: { lost } });
  return true;
}

export function Card({ params }: { params: Record<string, string> }): VNode {
  const load = useLoad("GET /api/cards/:uid", { params: { uid: params.uid } }, { everyMs: 1500 });
  return (
    <LoadedView from={load} back="/members">
      {(card) => <Details card={card} reload={load.reload} />}
    </LoadedView>
  );
}

function Hearing({ card: { state, yetToHear } }: { card: Shown }): VNode {
  if (yetToHear.length === 0)
    return (
      <Notice tone="good">Every door and till {state === "active" ? "is up to date" : "has heard"}.</Notice>
    );
  return (
    <>
      <Notice tone="warn">
        {count(yetToHear.length, "unit has", "units have")} yet to hear
        {state !== "active" && ", so the card may still work there"}. A unit hears as soon as it is connected.
      </Notice>
      <Table
        rows={yetToHear}
        rowKey="id"
        columns={[
          { title: "Unit", cell: ({ id, name }) => <a href={`/units/${id}`}>{name}</a> },
          {
            title: "Last heard",
            cell: ({ online, lastContact }) =>
              online ? "Being told now" : lastContact ? ago(lastContact) : "Never",
          },
        ]}
      />
    </>
  );
}

function Details({ card, reload }: { card: Shown; reload(): Promise<void> }): VNode {
  const mayChange = useSession().staff.role !== "treasurer";
  const { uid, state, holder, formerHolders, barredAt } = card;

  async function restore(): Promise<void> {
    const text =
      "Do this only if its holder has the card in hand. If its money has been moved to another card, leave it revoked.";
    if (!(await confirm({ title: `Let the card ${uid} work again?`, text, action: "Let it work" }))) return;
    const { stillBarredAt } = await api("POST /api/cards/:uid/restore", { params: { uid } });
    if (stillBarredAt.length > 0)
      toast(`It stays revoked at ${stillBarredAt.join(", ")}. Try again once that is connected.`, "bad");
    await reload();
  }

  const actions = (
    <>
      {mayChange && holder && state === "lost" && (
        <DialogButton
          label="Give a new card"
          title={`A card for ${nameOf(holder)}`}
          kind={holder.otherCards.length === 0 ? "primary" : undefined}
        >
          {(close) => (
            <AddCard
              member={holder}
              onGiven={reload}
              onClose={close}
              afterTill={(to, till) => <MoveToNewCard uid={uid} to={to} till={till.id} />}
            />
          )}
        </DialogButton>
      )}
      {mayChange && holder && (state !== "active" || barredAt.length > 0) && (
        <Button onClick={restore}>Let it work again</Button>
      )}
      {mayChange && state === "active" && (
        <DialogButton label="Prepare at a unit">
          {() => (
            <div class="stack">
              <Prepare uid={uid} />
            </div>
          )}
        </DialogButton>
      )}
      {state === "active" && (
        <Button onClick={async () => (await reportLost(uid, false)) && reload()}>Revoke</Button>
      )}
      {state !== "lost" && (
        <Button kind="danger" onClick={async () => (await reportLost(uid)) && reload()}>
          Report lost
        </Button>
      )}
    </>
  );

  return (
    <View title={`Card ${uid}`} back={holder ? `/members/${holder.id}` : "/members"} actions={actions}>
      <Panel>
        <Facts
          items={[
            [
              "State",
              state ? (
                <CardBadge state={state} paused={holder?.suspended} />
              ) : (
                "Not listed: it opens no door, but can pay"
              ),
            ],
            ["Holder", holder ? <MemberLink {...holder} /> : "Nobody"],
            ...formerHolders.map((it): [string, VNode] => [`Until ${day(it.until)}`, <MemberLink {...it} />]),
          ]}
        />
        {barredAt.length > 0 && (
          <Notice tone="warn">
            It was revoked at {barredAt.map(({ name }) => name).join(", ")} on the spot.
          </Notice>
        )}
        {state && <Hearing card={card} />}
      </Panel>
      <CardMoney uid={uid} lost={state === "lost"} others={holder?.otherCards ?? []} />
      {mayChange && (
        <Panel title="History">
          <Taps filter={{ card: uid }} />
        </Panel>
      )}
    </View>
  );
}
