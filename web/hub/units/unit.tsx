/** One door or till. */

import type { VNode } from "preact";
import { useLocation } from "preact-iso";
import { api } from "../api.js";
import { when } from "../format.js";
import { RecordsFromFiles } from "../records/from-files.js";
import { useSession } from "../session.js";
import {
  Button,
  DialogButton,
  Facts,
  Loaded,
  Notice,
  Panel,
  Table,
  View,
  confirm,
  useLoad,
} from "../ui/index.js";
import { ConnectBoard } from "./board-forms.js";
import { DoorOrders, useMayWorkDoors } from "./door-orders.js";
import { Marks, REFRESH, asSentence, contactText } from "./marks.js";
import { type Detail, Differences, SettingsForm } from "./unit-settings.js";

interface Props {
  unit: Detail;
  onDone(): unknown;
}

function BarredCards({ unit: { id, name, barredCards, holders }, onDone }: Props): VNode {
  const { role } = useSession().staff;
  async function lift(uid: string): Promise<void> {
    const text = `${name} then treats the card as the hub's list says, which may let it in.`;
    if (!(await confirm({ title: `End the revocation of ${uid}?`, text, action: "End it", danger: true })))
      return;
    await api("DELETE /api/units/:id/bars/:uid", { params: { id, uid } });
    await onDone();
  }
  return (
    <Panel title="Cards revoked at the unit itself">
      <p class="soft">
        They stay revoked here, whatever the hub's list says. To stop one everywhere, open it.
      </p>
      <Table
        rows={barredCards}
        columns={[
          {
            title: "Card",
            cell: (uid) => (role === "treasurer" ? uid : <a href={`/cards/${uid}`}>{uid}</a>),
          },
          { title: "Member", cell: (uid) => holders[uid] },
          {
            title: "",
            cell: (uid) => role === "admin" && <Button onClick={() => lift(uid)}>End the revocation</Button>,
          },
        ]}
      />
    </Panel>
  );
}

function BoardPanel({ unit, onDone }: Props): VNode {
  const { id, name, status, online, signs, lastContact } = unit;
  const { route } = useLocation();
  async function shutOut(): Promise<void> {
    const text = `The hub stops listening to the board of ${name}, and sends it nothing more. Records that it has not sent yet are lost. It still holds the keys of your cards, so read “After a unit is stolen” in the manual.`;
    if (!(await confirm({ title: `Shut out ${name}?`, text, action: "Shut it out", danger: true }))) return;
    await api("POST /api/units/:id/shut-out", { params: { id } });
    await onDone();
  }
  async function remove(): Promise<void> {
    const text =
      "Its records stay. The board goes on with the cards that it has and hears of no revocation, so take it down.";
    if (!(await confirm({ title: `Remove ${name}?`, text, action: "Remove it", danger: true }))) return;
    await api("DELETE /api/units/:id", { params: { id } });
    route("/units");
  }
  const form = (replace: boolean) => (close: () => void) => (
    <ConnectBoard unit={unit} replace={replace} close={close} />
  );
  return (
    <Panel title="Its board">
      <div class="row">
        {status === "active" && !(online && signs) && (
          <DialogButton label="Connect its board" kind={lastContact === null ? "primary" : undefined}>
            {form(false)}
          </DialogButton>
        )}
        <DialogButton label="Replace the board">{form(true)}</DialogButton>
        {status === "active" && (
          <Button kind="danger" onClick={shutOut}>
            It was stolen
          </Button>
        )}
        <Button kind="danger" onClick={remove}>
          Remove
        </Button>
      </div>
    </Panel>
  );
}

function State({ unit, onDone }: Props): VNode {
  const { id, kind, status, firmware, cards, address, settings, problems } = unit;
  const { role } = useSession().staff;
  const mayChange = role === "admin" && status !== "removed";
  const facts: [string, VNode | string | false | null | undefined][] = [
    ["State", <Marks unit={unit} />],
    ["Contact", contactText(unit)],
    ["Kind", kind === "door" ? "Door" : `Till number ${settings.tillId}`],
    ["Cards", cards && `${cards.count.toLocaleString()}, with room for ${cards.capacity.toLocaleString()}`],
    ["Firmware", firmware],
    ["Address", address],
    ["Taps", kind === "door" && role !== "treasurer" && <a href={`/history?unit=${id}`}>See who came in</a>],
  ];
  const actions = (
    <>
      {problems.some((it) => it.startsWith("its clock")) && (
        <Button
          onClick={() =>
            api("POST /api/units/:id/reset", { params: { id }, query: { what: "clock" } }).then(onDone)
          }
        >
          Set its clock
        </Button>
      )}
      {unit.paymentsInDoubt && (
        <Button onClick={() => api("POST /api/units/:id/count-payments", { params: { id } }).then(onDone)}>
          Count its payments
        </Button>
      )}
      <DialogButton label="Settings">{(close) => <SettingsForm unit={unit} close={close} />}</DialogButton>
    </>
  );
  return (
    <Panel title="Health" actions={mayChange && actions}>
      <Facts items={facts.filter(([, value]) => value)} />
    </Panel>
  );
}

export function UnitPage({ params }: { params: Record<string, string> }): VNode {
  const load = useLoad("GET /api/units/:id", { params: { id: params.id } }, REFRESH);
  const { role } = useSession().staff;
  const { data, reload } = load;
  const isWorkable = useMayWorkDoors() && data?.kind === "door" && data.status === "active";
  return (
    <View
      title={data?.name ?? "Unit"}
      back={role === "admin" ? "/units" : "/"}
      actions={isWorkable && <DoorOrders doors={[data]} onDone={reload} />}
    >
      <Loaded from={load}>
        {(unit) => (
          <>
            {unit.problems.map((problem) => (
              <Notice key={problem} tone="bad">
                {asSentence(problem)}
              </Notice>
            ))}
            {unit.online && !unit.signs && (
              <Notice tone="warn">
                This board has no key of its own, so its records are not signed, and it takes cards slowly and
                no products or firmware. Update its firmware if that is old, and choose Connect its board.
              </Notice>
            )}
            {unit.notes.map(({ at, text }) => (
              <Notice>
                {when(at)}: {text}
              </Notice>
            ))}
            <State unit={unit} onDone={reload} />
            {unit.barredCards.length > 0 && <BarredCards unit={unit} onDone={reload} />}
            {unit.differences.length > 0 && <Differences unit={unit} onDone={reload} />}
            {role === "admin" && unit.status !== "removed" && <BoardPanel unit={unit} onDone={reload} />}
            {role !== "desk" && <RecordsFromFiles id={unit.id} />}
          </>
        )}
      </Loaded>
    </View>
  );
}
