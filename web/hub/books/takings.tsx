import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { columnOf } from "../../../desk/reconcile/columns.js";
import { PAYMENT_KINDS } from "../../../src/model/payments.js";
import { type Reply, api, download } from "../api.js";
import { count, money } from "../format.js";
import {
  type Column,
  DialogButton,
  Empty,
  Field,
  Form,
  Loaded,
  Notice,
  Panel,
  Select,
  Stat,
  Table,
  View,
  useLoad,
} from "../ui/index.js";
import { BarChart } from "./bar-chart.js";
import { Freshness, LOOK_EVERY_MS } from "./parts.js";

type Figures = NonNullable<Reply<"GET /api/books/takings">["takings"]>;
type Tallies = Figures["total"];
type Period = { from?: string; to?: string };

const MAX_BARS = 12;
const SHORT_DAY = new Intl.DateTimeFormat(undefined, { day: "numeric", month: "short", timeZone: "UTC" });
const LONG_DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeZone: "UTC" });
const EXPORTS = [
  ["takings", "Takings by day and till, for these days"],
  ["products", "Sales by product, for these days"],
  ["closes", "Every close, with the cash counted"],
  ["totals", "The totals since the books began"],
  ["cards", "Each card's balance now"],
  ["findings", "Findings and write-offs"],
  ["records", "All the tills' records, for an audit"],
] as const;

const cashIn = ({ topups, takebacks, payouts }: Tallies): number =>
  topups.amount - takebacks.amount - payouts.amount;
const hasPayments = (tallies: Tallies): boolean =>
  PAYMENT_KINDS.some((kind) => tallies[columnOf(kind)].count > 0);

const COLUMNS: Column<Tallies>[] = [
  { title: "Sales", number: true, cell: ({ sales }) => money(sales.amount) },
  { title: "Refunds", number: true, cell: ({ refunds }) => money(refunds.amount) },
  { title: "Cash in", number: true, cell: (row) => money(cashIn(row)) },
];

export function Takings(): VNode {
  const [period, setPeriod] = useState<Period>({});
  const load = useLoad("GET /api/books/takings", { query: period }, { everyMs: LOOK_EVERY_MS });
  const dayField = (label: string, end: keyof Period): VNode => (
    <Field
      label={label}
      type="date"
      // Not `value`: a date that is half typed must outlast the next refresh.
      key={Boolean(load.data)}
      defaultValue={period[end] ?? load.data?.[end]}
      onChange={({ currentTarget: { value } }) =>
        /^2/.test(value) && setPeriod({ from: load.data?.from, to: load.data?.to, ...period, [end]: value })
      }
    />
  );
  return (
    <View
      title="Takings"
      actions={
        <>
          {load.data && <DayStartButton time={load.data.dayStarts} onChange={load.reload} />}
          <ExportButton period={period} />
        </>
      }
    >
      <div class="row">
        {dayField("First day", "from")}
        {dayField("Last day", "to")}
      </div>
      <Loaded from={load}>
        {({ takings, fault, tills }) => (
          <>
            <Freshness fault={fault} tills={tills} isFirst={!takings} />
            {takings && <Overview {...takings} />}
          </>
        )}
      </Loaded>
    </View>
  );
}

function DayStartButton({ time, onChange }: { time: string; onChange(): Promise<void> }): VNode {
  return (
    <DialogButton label={`Days begin at ${time}`} title="When a day begins">
      {(close) => (
        <Form
          submit="Save"
          onCancel={close}
          onSubmit={async (values) => {
            await api("PUT /api/books/day-start", { body: { time: values.time } });
            await onChange();
            close();
          }}
        >
          <Field
            label="Time"
            name="time"
            type="time"
            required
            defaultValue={time}
            hint="With 06:00, a night at the bar counts as one day."
          />
        </Form>
      )}
    </DialogButton>
  );
}

function ExportButton({ period }: { period: Period }): VNode {
  return (
    <DialogButton label="Export" title="Export for the accountant">
      {(close) => (
        <Form
          submit="Download"
          onCancel={close}
          onSubmit={async ({ table }) => {
            await download("GET /api/books/export", {
              query: { ...period, table: table as (typeof EXPORTS)[number][0] },
            });
            close();
          }}
        >
          <Select label="What" name="table" options={EXPORTS} />
        </Form>
      )}
    </DialogButton>
  );
}

function Overview(figures: Figures): VNode {
  const { total, undated, onCards, findingCount } = figures;
  return (
    <>
      {findingCount > 0 && (
        <Notice tone="warn">
          The books have {count(findingCount, "finding")}. <a href="/books">Look at them</a>
        </Notice>
      )}
      {hasPayments(undated) && (
        <Notice tone="warn">
          Tills that had no clock made sales of {money(undated.sales.amount)}, and took in{" "}
          {money(cashIn(undated))} of cash. That belongs to no day, so it is not shown here. The export has
          it.
        </Notice>
      )}
      <div class="stats">
        <Stat label={`Sales (${total.sales.count.toLocaleString()})`} value={money(total.sales.amount)} />
        <Stat label="Refunds" value={money(total.refunds.amount)} />
        <Stat label="Cash in, less cash out" value={money(cashIn(total))} />
        <Stat label="On cards now" value={money(onCards)} />
      </div>
      {figures.tills.length > 0 ? <Charts {...figures} /> : <Empty title="No payments on these days" />}
    </>
  );
}

function Charts({ days, tills, products }: Figures): VNode {
  const nameOf = ({ name }: Figures["products"][number]): string => name ?? "Not itemised";
  return (
    <>
      <Panel title="Sales by day">
        <BarChart
          title="Sales by day"
          bars={days.map(({ day, sales }) => [SHORT_DAY.format(new Date(day)), sales.amount])}
        />
        <details class="figures">
          <summary>Figures by day</summary>
          <Table<Figures["days"][number]>
            rows={days.filter(hasPayments).reverse()}
            rowKey="day"
            columns={[{ title: "Day", cell: ({ day }) => LONG_DAY.format(new Date(day)) }, ...COLUMNS]}
          />
        </details>
      </Panel>
      <div class="columns">
        <Panel title="Sales by till">
          <BarChart
            title="Sales by till"
            sideways
            bars={tills.slice(0, MAX_BARS).map(({ name, sales }) => [name, sales.amount])}
          />
          <details class="figures">
            <summary>Figures by till</summary>
            <Table<Figures["tills"][number]>
              rows={tills}
              rowKey="name"
              columns={[{ title: "Till", cell: ({ name }) => name }, ...COLUMNS]}
            />
          </details>
        </Panel>
        <Panel title="Sales by product">
          <BarChart
            title="Sales by product"
            sideways
            bars={products.slice(0, MAX_BARS).map((it) => [nameOf(it), it.amount])}
          />
          <details class="figures">
            <summary>Figures by product</summary>
            <Table
              rows={products}
              empty="No sales"
              columns={[
                { title: "Product", cell: nameOf },
                { title: "Sold", number: true, cell: (it) => it.count?.toLocaleString() },
                { title: "Sales", number: true, cell: ({ amount }) => money(amount) },
              ]}
            />
          </details>
        </Panel>
      </div>
    </>
  );
}
