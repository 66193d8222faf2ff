import type { VNode } from "preact";
import { type Reply, api } from "../api.js";
import { count, money, when } from "../format.js";
import {
  DialogButton,
  Field,
  Form,
  Loaded,
  Notice,
  Panel,
  Table,
  View,
  toast,
  useLoad,
} from "../ui/index.js";
import { Moves } from "./moves.js";
import { Freshness, LOOK_EVERY_MS, OrderNotice, Sums, type Till, TillSelect } from "./parts.js";

type Books = NonNullable<Reply<"GET /api/books/findings">["books"]>;
type Finding = Books["findings"][number];

const KINDS: Record<Finding["kind"], [title: string, advice: string]> = {
  gaps: [
    "Records are missing",
    "If the till is online, they come by themselves. Write this off only if they are lost for good.",
  ],
  conflicts: [
    "A record was given in two ways",
    "An export was edited or damaged. One of the two is counted.",
  ],
  missingTills: [
    "A till has sent no records",
    "It has changed cards' balances. Connect it to the hub, or add its exports.",
  ],
  unexplained: ["A balance changed with no record of it", "This usually clears when every till is online."],
  restored: [
    "A card was copied, or set back to an older balance",
    "Revoke the card, and then write the loss off.",
  ],
  transferFaults: [
    "A moved balance does not match its lost card",
    "Put it right with the member, and then write it off.",
  ],
  overpaid: ["More was repaid than was owed", "Put it right with the member, and then write it off."],
  owed: ["A cancelled payment reached the card", "Settle it when the member is at a till, or write it off."],
};

/** Each with its sign in the sum that gives what is on the cards. */
const TOTALS: [name: string, label: string, sign: number][] = [
  ["broughtForward", "On cards before the books began", 1],
  ["topups", "Top-ups", 1],
  ["refunds", "Refunds", 1],
  ["transfers", "Moved to new cards", 1],
  ["repayments", "Debts repaid to members", 1],
  ["sales", "Sales", -1],
  ["takebacks", "Top-ups taken back", -1],
  ["payouts", "Paid out in cash", -1],
  ["clawbacks", "Debts paid by members", -1],
  ["owed", "Open debts", -1],
  ["repaid", "Debts closed", -1],
  ["forgiven", "Debts written off", -1],
  ["wiped", "On cards that were issued anew", -1],
  ["replaced", "Left on lost cards", -1],
  ["lost", "Lost to copied cards", 1],
  ["unexplained", "Unexplained", 1],
];

/** A line of the command's report, with its times in the site's zone. */
function sentenceOf(line: string): string {
  const text = line.replace(/\d{4}-\d\d-\d\dT[\d:]{8}Z/g, (time) => when(Date.parse(time) / 1000));
  return `${text[0].toUpperCase()}${text.slice(1)}.`;
}

export function Findings(): VNode {
  const load = useLoad("GET /api/books/findings", {}, { everyMs: LOOK_EVERY_MS });
  return (
    <View title="Books">
      <Loaded from={load}>
        {({ books, fault, tills }) => (
          <>
            <Freshness fault={fault} tills={tills} isFirst={!books} />
            {books && (
              <>
                <Verdict {...books} />
                {books.findings.map((it) => (
                  <FindingPanel key={it.id} finding={it} tills={tills} onChange={load.reload} />
                ))}
                <Money {...books} />
                <Moves />
              </>
            )}
          </>
        )}
      </Loaded>
    </View>
  );
}

function Verdict({ balanced, findings, findingCount }: Books): VNode {
  return (
    <Notice tone={balanced ? "good" : "warn"}>
      {balanced
        ? "The books balance: the tills' records explain every card's balance."
        : "The books do not balance."}
      {findingCount > 0 && ` ${count(findingCount, "finding")} to settle.`}
      {findingCount > findings.length && ` Here are the first ${findings.length}; the export has them all.`}
    </Notice>
  );
}

function FindingPanel({
  finding,
  tills,
  onChange,
}: {
  finding: Finding;
  tills: Till[];
  onChange(): Promise<void>;
}): VNode {
  const { id, kind, text, uid, owed, tillWillRetry, order } = finding;
  const [title, advice] = KINDS[kind];
  const params = { id };
  return (
    <Panel title={title}>
      <p>{sentenceOf(text)}</p>
      <p class="soft">
        {tillWillRetry ? "That till puts this right by itself, at the card's next tap there." : advice}
      </p>
      {order && <OrderNotice order={order} />}
      <div class="row">
        {owed !== undefined && !tillWillRetry && (
          <DialogButton label="Settle at a till" kind="primary">
            {(close) => (
              <Form
                submit={owed > 0 ? `Put ${money(owed)} on the card` : `Take ${money(-owed)} off the card`}
                onCancel={close}
                onSubmit={async ({ till }) => {
                  await api("POST /api/books/findings/:id/repay", { params, body: { till } });
                  await onChange();
                  close();
                }}
              >
                <TillSelect tills={tills} />
              </Form>
            )}
          </DialogButton>
        )}
        <DialogButton label="Write off">
          {(close) => (
            <Form
              submit="Write it off"
              onCancel={close}
              onSubmit={async ({ reason }) => {
                await api("POST /api/books/findings/:id/write-off", { params, body: { reason } });
                toast("Written off.");
                close();
                await onChange();
              }}
            >
              <Field
                label="Reason"
                name="reason"
                required
                maxLength={500}
                hint="It stays in the books for good, so name no person."
              />
            </Form>
          )}
        </DialogButton>
        {uid && <a href={`/cards/${uid}`}>Whose card is it?</a>}
      </div>
    </Panel>
  );
}

function Money({ totals, writtenOff, writtenOffCount }: Books): VNode {
  const lines = TOTALS.flatMap(([name, label, sign]): [string, number][] =>
    totals[name] ? [[label, sign * totals[name]]] : [],
  );
  return (
    <>
      <Panel title="Since the books began">
        <Sums lines={[...lines, ["On cards now", totals.onCards]]} />
      </Panel>
      {writtenOffCount > 0 && (
        <Panel title={`Written off (${writtenOffCount})`}>
          <Table
            rows={writtenOff}
            rowKey="id"
            columns={[
              { title: "Reason", cell: ({ reason }) => reason },
              { title: "Finding", cell: ({ kind, text }) => `${KINDS[kind][0]}. ${sentenceOf(text)}` },
              { title: "Day", cell: ({ date }) => date },
            ]}
          />
        </Panel>
      )}
    </>
  );
}
