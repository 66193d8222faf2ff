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
import { byRecord, evidenceOf } from "./references.js";
import type { Report } from "./report.js";
import { TillAssigner } from "./till-assigner.js";
import { enterTransfers } from "./transfers.js";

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
        owed: 0, repaid: 0, wiped: 0, replaced: 0, lost: 0, unexplained: 0, onCards: 0,
      },
      ledgers, takings: [], cards: [], settled: [], unsettled: [], owed: [], reissued: [],
      gaps, conflicts, missingTills: [], unexplained: [], restored: [], transferFaults: [], overpaid: [],
    };
    const payments = new PaymentBook(report);
    const firstSeqOfTill = new Map(ledgers.map(({ till, from }) => [till, from]));
    const historyOf = (uid: number): History =>
      new History((rowsOfCard.get(uid) ?? []).map((row) => this.#table.entry(row)));
    const { lostUids } = this.#table;
    [...rowsOfCard.keys()]
      .sort((a, b) => a - b)
      .forEach((uid, index) => {
        const history = historyOf(uid);
        if (history.sightings.length === 0) return;
        payments.enter(formatUid(uid), history.writes);
        if (!lostUids.has(uid)) enterAccount(report, formatUid(uid), accountFor(history), firstSeqOfTill);
        onProgress?.(index / rowsOfCard.size);
      });
    // A lost card's account waits for its transfers, which are among other cards' payments.
    for (const uid of [...lostUids].sort((a, b) => a - b)) {
      const [history, transfers] = [historyOf(uid), payments.transfers.get(uid)];
      const account = history.sightings.length > 0 ? accountFor(history) : undefined;
      const replaced = transfers && enterTransfers(report, transfers, account);
      if (account) enterAccount(report, formatUid(uid), account, firstSeqOfTill, replaced);
    }

    for (const list of [report.cards, report.reissued, report.unexplained, report.restored])
      list.sort((a, b) => Number(a.uid > b.uid) - Number(a.uid < b.uid));
    for (const list of [report.settled, report.unsettled, report.owed, report.overpaid]) list.sort(byRecord);
    const writers = new Set(report.unexplained.map(({ till }) => till));
    report.missingTills = [...writers]
      .filter((it) => it !== 0 && !firstSeqOfTill.has(it))
      .sort((a, b) => a - b);
    report.takings = payments.takings;
    const transferFaults = report.transferFaults.filter(({ fault }) => fault !== "too-little");
    report.balanced = [
      gaps,
      conflicts,
      report.unexplained,
      report.restored,
      transferFaults,
      report.overpaid,
    ].every(({ length }) => length === 0);
    return report;
  }
}

function enterAccount(
  report: Report,
  uid: string,
  account: CardAccount,
  firstSeqOfTill: Map<number, number>,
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
    if (opening && (firstSeqOfTill.get(state.till) ?? 1) > 1) totals.broughtForward += change;
    else {
      report.unexplained.push({ uid, till: state.till, counter: state.counter, change });
      totals.unexplained += change;
    }
  }
  if (evidence.length === 0) return;
  report.restored.push({ uid, lost, evidence: evidenceOf(evidence) });
}
