import { Receipt } from "../../../desk/ledger/receipt.js";
import { recordFromJson } from "../../../desk/ledger/record-fields.js";
import { button, notify } from "../../shared/actions.js";
import { type Child, element, fill, row, setText } from "../../shared/dom.js";
import { counted } from "../../shared/wording.js";
import { call } from "../api.js";
import { listedCards, lookUpCard } from "../card-lookup.js";
import { download } from "../download.js";
import { confirmed, hint, panel } from "../forms.js";
import { ledgerCsv } from "../ledger-csv.js";
import { recordsFrom } from "../long-lists.js";
import type { Card, UnitEvent } from "../types.js";
import type { Unit } from "../unit.js";
import { recordsPanel } from "./records.js";

const MAX_LOOK_UPS = 50;

/** A few look-ups are quicker than a long list. */
async function cardsIn(records: UnitEvent[]): Promise<Card[]> {
  const uids = [...new Set(records.flatMap(({ uid }) => uid ?? []))];
  if (uids.length > MAX_LOOK_UPS) return listedCards();
  return (await Promise.all(uids.map(lookUpCard))).flatMap((card) => card ?? []);
}

function exportPanel(unit: Unit, owner: Element): HTMLElement {
  const usage = hint("");
  const offer = row();
  unit.watch(owner, () => {
    const { moneyUsage = 0, acknowledgedSeq = 0 } = unit.status.ledger ?? {};
    const held =
      moneyUsage > 0
        ? `Payments fill ${Math.ceil(100 * moneyUsage)}% of the ledger, and stay until their export is acknowledged.`
        : "When the ledger is full, its oldest records give way.";
    setText(usage, acknowledgedSeq ? `${held} Acknowledged up to record ${acknowledgedSeq}.` : held);
  });

  async function acknowledge(seq: number, receipt: Receipt): Promise<void> {
    const consequence = `The unit may then overwrite records up to ${seq}, and your file becomes the only copy.`;
    if (!(await confirmed("Is the file safe?", consequence, "Acknowledge"))) return;
    await unit.refresh();
    const digest = receipt.digest(unit.status.ledger?.acknowledgedSeq ?? 0);
    await call("POST", "ledger/acknowledge", { seq, digest, ledgerId: receipt.ledgerId });
    fill(offer);
    notify("Export acknowledged");
  }

  function showDownloaded(records: UnitEvent[], then: Child): void {
    fill(offer, element("p", "grow", `${counted(records.length, "record")} downloaded.`), then);
  }

  async function saveCsv(): Promise<void> {
    const records = await recordsFrom(1);
    download("ledger", "csv", ledgerCsv(records, await cardsIn(records)));
    showDownloaded(records, unit.status.till && hint("To close the books, download JSON Lines too."));
  }

  /** Only this can be acknowledged: `wicket reconcile` cannot read a CSV. */
  async function saveLines(): Promise<void> {
    const records = await recordsFrom(1);
    const receipt = new Receipt();
    for (const record of records) receipt.add(recordFromJson(record));
    const lines = records.map((it) => `${JSON.stringify({ ledgerId: receipt.ledgerId, ...it })}\n`);
    download("ledger", "jsonl", lines.join(""));
    const last = records.at(-1)?.seq;
    showDownloaded(
      records,
      last !== undefined && button("Acknowledge export…", () => acknowledge(last, receipt)),
    );
  }

  const buttons = row(
    button("Download CSV", saveCsv, unit.status.till ? "" : "primary"),
    button("Download JSON Lines", saveLines, unit.status.till ? "primary" : ""),
  );
  return panel("Export", usage, buttons, offer);
}

export async function ledgerView(unit: Unit, owner: Element): Promise<Child[]> {
  return [exportPanel(unit, owner), await recordsPanel(unit)];
}
