/** What the views of the books have in common. */

import { Fragment, type VNode } from "preact";
import { reasonText } from "../../shared/wording.js";
import type { Reply } from "../api.js";
import { money, parseMoney } from "../format.js";
import { useSession } from "../session.js";
import { Field, Notice, Select } from "../ui/index.js";

export type Till = Reply<"GET /api/products">["tills"][number];
type Order = NonNullable<Reply<"GET /api/books/cards/:uid">["order"]>;

export const LOOK_EVERY_MS = 2000;

const WHY_NOT: Record<string, string> = {
  "no-word": "the till has not said how it ended",
  "not-genuine": "the card cannot hold money until a till has prepared it",
};

export function AmountField({
  label,
  name,
  amount,
  hint,
}: {
  label: string;
  name: string;
  amount?: number | null;
  hint?: string;
}): VNode {
  const { decimals } = useSession().site;
  const given = typeof amount === "number" ? (amount / 10 ** decimals).toFixed(decimals) : "";
  return <Field label={label} name={name} hint={hint} inputMode="decimal" required defaultValue={given} />;
}

/** Throws an error that a form shows at the field. */
export function amountIn(values: Record<string, string>, field: string): number {
  const amount = parseMoney(values[field]);
  if (amount !== undefined) return amount;
  throw Object.assign(new Error("Give an amount in digits, with no currency and no sign for thousands."), {
    field,
  });
}

export function TillSelect({ tills, preferred }: { tills: Till[]; preferred?: number }): VNode {
  const options = tills.map(({ id, name, online }) => [id, online ? name : `${name} (offline)`] as const);
  return (
    <Select
      label="At the till"
      name="till"
      options={options}
      defaultValue={preferred ?? tills.find(({ online }) => online)?.id}
    />
  );
}

/** The last line is the result. */
export function Sums({ lines }: { lines: [label: string, amount: number][] }): VNode {
  return (
    <dl class="sums">
      {lines.map(([label, amount]) => (
        <Fragment key={label}>
          <dt>{label}</dt>
          <dd>{money(amount || 0)}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

/** Says why the figures may not be the whole story. */
export function Freshness({
  fault,
  tills,
  isFirst,
}: {
  fault?: string;
  tills: Till[];
  isFirst: boolean;
}): VNode {
  const offline = tills.filter(({ online }) => !online).map(({ name }) => name);
  return (
    <>
      {fault && <Notice tone="bad">The books cannot be checked, so these figures may be old: {fault}</Notice>}
      {isFirst && !fault && <p class="loading">Adding up the tills' records…</p>}
      {offline.length > 0 && (
        <Notice tone="warn">
          Offline: {offline.join(", ")}. What a till takes meanwhile is added when it is back.
        </Notice>
      )}
    </>
  );
}

export function OrderNotice({ order: { till, uid, state } }: { order: Order }): VNode | null {
  if (state === "done") return null;
  if (state === "waiting")
    return (
      <Notice>
        Hold the card {uid} on the reader at {till} now. It waits for 30 seconds.
      </Notice>
    );
  return (
    <Notice tone="warn">
      The last try at {till} did not go through: {WHY_NOT[state] ?? reasonText(state)}.
    </Notice>
  );
}
