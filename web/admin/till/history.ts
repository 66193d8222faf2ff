/** The latest payments of every phone, with a button to undo each. */

import { button, report } from "../../shared/actions.js";
import { type Child, element, redrawing, row } from "../../shared/dom.js";
import { eventItem } from "../event-item.js";
import { hint, panel } from "../forms.js";
import { refundButton } from "../refund.js";
import type { UnitEvent } from "../types.js";
import type { Unit } from "../unit.js";
import { PaymentRun } from "./payment-run.js";

const RECORDS_PER_STEP = 100;

export async function historySection(unit: Unit, owner: Element): Promise<Child[]> {
  const { firstSeq = 1, lastSeq = 0 } = unit.status.ledger ?? {};
  const stepBack = (seq: number): number => Math.max(firstSeq - 1, seq - RECORDS_PER_STEP);
  let start = stepBack(lastSeq);
  const latest = new PaymentRun(start);
  const earlier: UnitEvent[] = [];
  const list = element("ol", "list dotted history");
  const older = button("Older", loadOlder);
  const draw = redrawing<UnitEvent[]>(list, (records) =>
    records.length > 0
      ? records.map((it) => eventItem(it, refundButton(it, records)))
      : [element("li", "plain", hint("No payments lately."))],
  );

  function show(): void {
    draw([...earlier, ...latest.records].reverse());
    older.hidden = start < firstSeq;
  }

  async function loadOlder(): Promise<void> {
    const run = new PaymentRun(stepBack(start));
    await run.extend(start);
    earlier.unshift(...run.records);
    start = stepBack(start);
    show();
  }

  await latest.extend();
  show();
  let seen = lastSeq;
  unit.watch(owner, () => {
    const now = unit.status.ledger?.lastSeq ?? seen;
    if (now !== seen) latest.extend().then(show, report);
    seen = now;
  });
  return [panel("Payments, newest first", list, row(older))];
}
