/** Merges the ledgers of a site's tills, and checks them against what the cards were found to hold. */

import { DEFAULT_SETTINGS } from "../../src/core/settings.js";
import { formatUid } from "../../src/mifare/uid.js";
import type { SourcedRecord } from "../ledger/source.js";
import { type BooksSettings, defaultDecimals } from "../site/books-settings.js";
import { type CardAccount, accountFor } from "./card-account.js";
import { CREDITS_FIRST, emptyColumns } from "./columns.js";
import { coverageOf } from "./coverage.js";
import { EntryTable } from "./entries.js";
import { settleFindings } from "./findings.js";
import { History } from "./history.js";
import { mergeSegments } from "./merge.js";
import { PaymentBook } from "./payments.js";
import { byRecord, evidenceOf } from "./references.js";
import type { Report, WriteOff } from "./report.js";
import { type Segment, SegmentCutter } from "./segments.js";
import { enterTransfers } from "./transfers.js";

export type { Report } from "./report.js";

export interface ReconcileOptions extends BooksSettings {
  /** A POSIX TZ rule, for the days. The default is UTC. */
  zone?: string;
  writeOffs?: readonly WriteOff[];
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
  #segments: Segment[] = [];
  #cutter = new SegmentCutter(this.#table);

  add(record: SourcedRecord): void {
    this.#cutter.add(record);
  }

  /** `lastSeq` is the last number that the unit gave out, if known. Returns false if the input has no till's records. */
  endLedger(lastSeq = 0): boolean {
    const segments = this.#cutter.end(lastSeq);
    this.#cutter = new SegmentCutter(this.#table);
    this.#segments = this.#segments.concat(segments);
    return segments.length > 0;
  }

  /** A ledger that has not been ended counts as far as it has come, and may go on afterwards. */
  report(options: ReconcileOptions = {}): Report {
    const { zone = DEFAULT_SETTINGS.zone, writeOffs = [], onProgress } = options;
    const { currency = null, decimals = defaultDecimals(currency), dayStarts = "00:00" } = options;
    const segments = this.#segments.concat(this.#cutter.soFar());
    const coverage = coverageOf(this.#table, mergeSegments(this.#table, segments));
    const { rowsOfCard, ledgers, forks, gaps, conflicts, lateTills } = coverage;
    // prettier-ignore
    const report: Report = {
      format: "wicket-reconciliation", formatVersion: 1, balanced: false, zone, dayStarts, currency, decimals,
      totals: {
        broughtForward: 0, ...emptyColumns(CREDITS_FIRST, () => 0),
        owed: 0, repaid: 0, forgiven: 0, wiped: 0, replaced: 0, lost: 0, unexplained: 0, onCards: 0,
      },
      ledgers, takings: [], cards: [], settled: [], unsettled: [], owed: [], reissued: [],
      gaps, conflicts, missingTills: [], unexplained: [], restored: [], transferFaults: [], overpaid: [],
      forks, findings: [], writtenOff: [], unusedWriteOffs: [],
    };
    const payments = new PaymentBook(report);
    const historyOf = (uid: number): History =>
      new History((rowsOfCard.get(uid) ?? []).map((row) => this.#table.entry(row)));
    const { lostUids } = this.#table;
    [...rowsOfCard.keys()]
      .sort((a, b) => a - b)
      .forEach((uid, index) => {
        const history = historyOf(uid);
        if (history.sightings.length === 0) return;
        payments.enter(formatUid(uid), history.writes);
        if (!lostUids.has(uid)) enterAccount(report, formatUid(uid), accountFor(history), lateTills);
        onProgress?.(index / rowsOfCard.size);
      });
    // A lost card's account waits for its transfers, which are among other cards' payments.
    for (const uid of [...lostUids].sort((a, b) => a - b)) {
      const [history, transfers] = [historyOf(uid), payments.transfers.get(uid)];
      const account = history.sightings.length > 0 ? accountFor(history) : undefined;
      const replaced = transfers && enterTransfers(report, transfers, account);
      if (account) enterAccount(report, formatUid(uid), account, lateTills, replaced);
    }

    for (const list of [report.cards, report.reissued, report.unexplained, report.restored])
      list.sort((a, b) => Number(a.uid > b.uid) - Number(a.uid < b.uid));
    for (const list of [report.settled, report.unsettled, report.owed, report.overpaid]) list.sort(byRecord);
    report.takings = payments.takings;
    settleFindings(report, writeOffs, coverage.edges);
    return report;
  }
}

function enterAccount(
  report: Report,
  uid: string,
  account: CardAccount,
  lateTills: ReadonlySet<number>,
  replaced?: number,
): void {
  const { totals } = report;
  const { balance, lost, evidence } = account;
  report.cards.push(replaced === undefined ? { uid, balance } : { uid, balance, replaced });
  totals.replaced += replaced ?? 0;
  totals.onCards += balance;
  totals.lost += lost;
  for (const wiped of account.wiped) {
    report.reissued.push({ uid, wiped });
    totals.wiped += wiped;
  }
  for (const { state, change, opening } of account.jumps) {
    // A card's first state counts as brought forward only if its till's ledger lacks its first records.
    if (opening && lateTills.has(state.till)) totals.broughtForward += change;
    else {
      report.unexplained.push({ uid, till: state.till, counter: state.counter, change });
      totals.unexplained += change;
    }
  }
  if (evidence.length === 0) return;
  report.restored.push({ uid, lost, evidence: evidenceOf(evidence) });
}
