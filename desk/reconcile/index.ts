/** Merges the ledgers of a site's tills, and checks them against what the cards were found to hold. */

import { DEFAULT_SETTINGS } from "../../src/core/settings.js";
import { formatUid } from "../../src/mifare/uid.js";
import type { SourcedRecord } from "../ledger/source.js";
import { type CardAccount, accountFor } from "./card-account.js";
import { CREDITS_FIRST, emptyColumns } from "./columns.js";
import { EntryTable } from "./entries.js";
import { History } from "./history.js";
import { mergeLedgers } from "./merge.js";
import { PaymentBook } from "./payments.js";
import type { Report } from "./report.js";
import { TillAssigner } from "./till-assigner.js";

export type { Report } from "./report.js";

export interface ReconcileOptions {
  /** A POSIX TZ rule, for the days. The default is UTC. */
  zone?: string;
  onProgress?: (share: number) => void;
}

/** Each ledger has its records oldest first, as `readRecords` gives them. */
export function reconcile(ledgers: Iterable<Iterable<SourcedRecord>>, options?: ReconcileOptions): Report {
  const reconciler = new Reconciler();
  for (const ledger of ledgers) {
    for (const record of ledger) reconciler.add(record);
    reconciler.endLedger();
  }
  return reconciler.report(options);
}

/** `reconcile` for records that arrive in batches. */
export class Reconciler {
  readonly #table = new EntryTable();
  readonly #lastSeqOfTill = new Map<number, number>();
  #assigner = new TillAssigner(this.#table);

  add(record: SourcedRecord): void {
    this.#assigner.add(record);
  }

  /** `lastSeq` is the last number that the unit gave out, if known. Returns false if the ledger is no till's. */
  endLedger(lastSeq = 0): boolean {
    const till = this.#assigner.end();
    this.#assigner = new TillAssigner(this.#table);
    this.#lastSeqOfTill.set(till, Math.max(lastSeq, this.#lastSeqOfTill.get(till) ?? 0));
    return till !== 0;
  }

  report({ zone = DEFAULT_SETTINGS.zone, onProgress }: ReconcileOptions = {}): Report {
    const { rowsOfCard, ledgers, gaps, conflicts } = mergeLedgers(this.#table, this.#lastSeqOfTill);
    // prettier-ignore
    const report: Report = {
      format: "wicket-reconciliation", formatVersion: 1, balanced: false, zone,
      totals: {
        broughtForward: 0, ...emptyColumns(CREDITS_FIRST, () => 0),
        owed: 0, wiped: 0, lost: 0, unexplained: 0, onCards: 0,
      },
      ledgers, takings: [], cards: [], settled: [], unsettled: [], owed: [], reissued: [],
      gaps, conflicts, missingTills: [], unexplained: [], restored: [],
    };
    const payments = new PaymentBook(report);
    const firstSeqOfTill = new Map(ledgers.map(({ till, from }) => [till, from]));
    [...rowsOfCard]
      .sort(([a], [b]) => a - b)
      .forEach(([uid, rows], index) => {
        const history = new History(rows.map((row) => this.#table.entry(row)));
        if (history.sightings.length === 0) return;
        payments.enter(formatUid(uid), history.writes);
        enterAccount(report, formatUid(uid), accountFor(history), firstSeqOfTill);
        onProgress?.(index / rowsOfCard.size);
      });

    for (const list of [report.settled, report.unsettled, report.owed])
      list.sort((a, b) => a.till - b.till || a.seq - b.seq);
    const writers = new Set(report.unexplained.map(({ till }) => till));
    report.missingTills = [...writers]
      .filter((it) => it !== 0 && !firstSeqOfTill.has(it))
      .sort((a, b) => a - b);
    report.takings = payments.takings;
    report.balanced = [gaps, conflicts, report.unexplained, report.restored].every(
      ({ length }) => length === 0,
    );
    return report;
  }
}

function enterAccount(
  report: Report,
  uid: string,
  account: CardAccount,
  firstSeqOfTill: Map<number, number>,
): void {
  const { totals } = report;
  const { balance, lost, evidence } = account;
  report.cards.push({ uid, balance });
  totals.onCards += balance;
  totals.lost += lost;
  for (const wiped of account.wiped) {
    report.reissued.push({ uid, wiped });
    totals.wiped += wiped;
  }
  for (const { state, change, opening } of account.jumps) {
    // A card's first state counts as brought forward only if its till's ledger lacks its first records.
    if (opening && (firstSeqOfTill.get(state.till) ?? 1) > 1) totals.broughtForward += change;
    else {
      report.unexplained.push({ uid, till: state.till, counter: state.counter, change });
      totals.unexplained += change;
    }
  }
  if (evidence.length === 0) return;
  const records = [...new Set(evidence)].map(({ till, seq }) => ({ till, seq }));
  report.restored.push({ uid, lost, evidence: records.sort((a, b) => a.till - b.till || a.seq - b.seq) });
}
