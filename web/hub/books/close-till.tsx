/** Counts one till's cash, compares it with the books, and closes its day. */

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { type Reply, api } from "../api.js";
import { count, money, when } from "../format.js";
import { Form, Loaded, Notice, Panel, View, useLoad } from "../ui/index.js";
import { differenceText } from "./closes.js";
import { AmountField, Sums, amountIn } from "./parts.js";

const DRAWER = "GET /api/books/tills/:id/drawer";

interface Count {
  drawer: Reply<typeof DRAWER>;
  float: number;
  counted: number;
}

export function CloseTill({ params: { id } }: { params: Record<string, string> }): VNode {
  const load = useLoad(DRAWER, { params: { id } });
  const [tally, setTally] = useState<Count | undefined>(undefined);
  const [step, setStep] = useState<"count" | "compare" | { nextFloat: number }>("count");

  async function compare(values: Record<string, string>): Promise<void> {
    const [float, counted] = [amountIn(values, "float"), amountIn(values, "counted")];
    setTally({ float, counted, drawer: await api(DRAWER, { params: { id } }) });
    setStep("compare");
  }

  async function close(
    { drawer: { number, cash }, float, counted }: Count,
    nextFloat: number,
  ): Promise<void> {
    await api("POST /api/books/tills/:id/close", {
      params: { id },
      body: { number, cash, float, counted, nextFloat },
    });
    setStep({ nextFloat });
  }

  return (
    <View title={load.data ? `Close the day at ${load.data.till}` : "Close the day"} back="/close">
      <Loaded from={load}>
        {({ float, number }) =>
          !tally || step === "count" ? (
            <Panel key="count" title="Count the cash">
              {number === 1 && (
                <p class="soft">This is the first close, so it covers every payment so far.</p>
              )}
              <Form submit="Compare with the books" onSubmit={compare}>
                <AmountField
                  label="Float at the start"
                  name="float"
                  amount={tally?.float ?? float}
                  hint="The cash that was in the drawer when you opened."
                />
                <AmountField
                  label="Cash counted now"
                  name="counted"
                  amount={tally?.counted}
                  hint="All that is in the drawer, with the float."
                />
              </Form>
            </Panel>
          ) : (
            <Panel
              key="result"
              title={
                step === "compare"
                  ? "Cash and books"
                  : tally.drawer.number === 0
                    ? "The day closes when the till is back"
                    : "The day is closed"
              }
            >
              <Comparison {...tally} />
              {step === "compare" ? (
                <Form
                  submit="Close the day"
                  onCancel={() => setStep("count")}
                  onSubmit={(values) => close(tally, amountIn(values, "nextFloat"))}
                >
                  <AmountField
                    label="Float for next time"
                    name="nextFloat"
                    amount={Math.min(tally.float, tally.counted)}
                    hint="The cash that stays in the drawer."
                  />
                </Form>
              ) : (
                <Notice tone="good">
                  {step.nextFloat > tally.counted ? "Add" : "Take out"}{" "}
                  {money(Math.abs(tally.counted - step.nextFloat))}, to leave {money(step.nextFloat)} in the
                  drawer.
                </Notice>
              )}
            </Panel>
          )
        }
      </Loaded>
    </View>
  );
}

function Comparison({ drawer: { cash, totals, doubtful, missing, heardAt }, float, counted }: Count): VNode {
  const expected = float + cash;
  const line = (kind: string, label: string, sign: number): [string, number] => [
    `${label} (${totals[kind]?.count ?? 0})`,
    sign * (totals[kind]?.amount ?? 0),
  ];
  return (
    <>
      <Notice tone={counted === expected ? "good" : "bad"}>
        You counted {money(counted)}. The cash is {differenceText(counted, expected)}.
      </Notice>
      {heardAt !== undefined && (
        <Notice tone="warn">
          This till is offline, so these sums end at its last contact ({when(heardAt)}). When it is back, the
          hub adds what it took until now, and compares again.
        </Notice>
      )}
      {doubtful > 0 && (
        <Notice tone="warn">Not confirmed, and so not counted: {count(doubtful, "cash payment")}.</Notice>
      )}
      {missing > 0 && (
        <Notice tone="warn">
          The hub lacks {count(missing, "record")} of this till, so the books may be wrong.
        </Notice>
      )}
      <Sums
        lines={[
          ["Float", float],
          line("topup", "Top-ups", 1),
          line("takeback", "Taken back", -1),
          line("payout", "Paid out", -1),
          ["Should be in the drawer", expected],
        ]}
      />
    </>
  );
}
