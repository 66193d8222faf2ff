/** After a restore: what has changed since the backup, as far as the units' lists show it. */

import type { VNode } from "preact";
import { type Reply, api } from "../api.js";
import { count, when } from "../format.js";
import { Button, Check, Form, Loaded, Notice, Panel, Table, confirm, useLoad } from "../ui/index.js";

type Listed = Reply<"GET /api/backups/differences">["admitted"];

type Boards = Reply<"GET /api/backups/doubts">["boards"];

interface Props {
  madeAt: number;
  onDone(message: string): Promise<void>;
}

export function Review(props: Props): VNode {
  const doubts = useLoad("GET /api/backups/doubts");
  const answered = (message: string): Promise<void> => doubts.reload().then(() => props.onDone(message));
  return (
    <Loaded from={doubts}>
      {({ isBlind, boards }) =>
        boards.length > 0 ? (
          <WhichBoards madeAt={props.madeAt} boards={boards} onDone={answered} />
        ) : (
          <Cards {...props} isBlind={isBlind} />
        )
      }
    </Loaded>
  );
}

const MAX_TICKED_BY_HAND = 10;

function tickAll({ form, checked }: HTMLInputElement): void {
  form?.querySelectorAll("input").forEach((box) => (box.checked = checked));
}

function WhichBoards({ madeAt, boards, onDone }: Props & { boards: Boards }): VNode {
  async function answer(ticked: Record<string, string>): Promise<void> {
    const others = boards.filter(({ id }) => !ticked[id]).map(({ name }) => name);
    const text = `${others.join(", ")}. To use one again, choose Replace the board on its page.`;
    const question = {
      title: `Shut out ${count(others.length, "board")}?`,
      text,
      action: "Shut out",
      danger: true,
    };
    if (others.length > 0 && !(await confirm(question))) return;
    await api("POST /api/backups/doubts", { body: { kept: Object.keys(ticked).map(Number) } });
    await onDone("Saved. The boards that you kept will connect by themselves.");
  }
  return (
    <Panel title="Which boards are still yours?">
      <p>
        The hub cannot tell whether one was stolen, replaced or taken down after {when(madeAt)}, so it listens
        to none of these yet. They go on working meanwhile. Tick each that has the same board as then, still
        in its place.
      </p>
      <Form submit="Keep the ticked ones" onSubmit={answer}>
        {boards.length > MAX_TICKED_BY_HAND && (
          <Check label="All of them" onChange={({ currentTarget }) => tickAll(currentTarget)} />
        )}
        {boards.map(({ id, name, kind, wasGone }) => (
          <Check
            key={id}
            name={String(id)}
            label={`The ${kind} ${name}${wasGone ? " (it had been removed)" : ""}`}
          />
        ))}
      </Form>
    </Panel>
  );
}

function Cards({ madeAt, isBlind, onDone }: Props & { isBlind: boolean }): VNode {
  const differences = useLoad("GET /api/backups/differences", {}, { everyMs: 2000 });
  async function finish(): Promise<void> {
    const admitted = differences.data?.admitted.count ?? 0;
    const question = {
      title: `Let ${count(admitted, "card")} in again?`,
      action: "Let them in",
      danger: true,
    };
    if (admitted > 0 && !(await confirm(question))) return;
    const uncompared = differences.data?.uncompared ?? [];
    const text = `The hub has not read the cards of ${uncompared.join(", ")}, so it cannot show which it would let in again there. It is best to wait.`;
    const blindly = { title: "Send without comparing?", text, action: "Send anyway", danger: true };
    if (uncompared.length > 0 && !(await confirm(blindly))) return;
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
        {isBlind && (
          <>
            <li>Report lost cards, and suspend or remove members.</li>
            <li>Erase again anyone who has been erased. The backup has brought them back.</li>
            <li>
              Under <a href="/staff">Staff</a>, remove those who have left, and give the others a new
              password.
            </li>
          </>
        )}
        <li>Add new members, cards, doors and tills, and change groups, hours and prices.</li>
      </ul>
      {!isBlind && (
        <p>Staff are as before the restore. Whatever was revoked, suspended, shut out or erased still is.</p>
      )}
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

function CardList({ title, cause, cards }: { title: string; cause: string; cards: Listed }): VNode | null {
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
