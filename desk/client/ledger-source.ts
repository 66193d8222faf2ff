import type { Fields } from "../../src/core/events.js";
import { DIGESTED_RECORDS } from "../../src/core/money-digest.js";
import { HAS_CHANGED, IS_NEWER, Receipt, notAcknowledged } from "../ledger/receipt.js";
import { hasUnknownParts, recordFromJson } from "../ledger/record-fields.js";
import { type LedgerHealth, type LedgerSource, acknowledgedLine } from "../ledger/source.js";
import { recordRange } from "../wording.js";
import { ledgerPage } from "./downloads.js";
import { cardsOf } from "./list-target.js";
import type { UnitClient } from "./unit-client.js";

interface Status {
  problems: string[];
  ledger: {
    firstSeq: number;
    lastSeq: number;
    acknowledgedSeq: number;
    moneyUsage: number;
    checksDigest?: true;
  } | null;
}

function damagedLedgerSectors({ problems }: Status): number {
  return parseInt(problems.find((problem) => /^\d+ damaged .* "ledger"$/.test(problem)) ?? "0");
}

/** Earlier releases take no digest, so the desk reads the last payments again and compares them itself. */
async function digestAtUnit(
  client: UnitClient,
  lastMoneySeq: number,
  acknowledgedSeq: number,
): Promise<number | undefined> {
  const from = Math.max(1, lastMoneySeq - DIGESTED_RECORDS + 1);
  const path = `ledger?from=${from}&limit=${DIGESTED_RECORDS}`;
  const receipt = new Receipt();
  for (const json of (await client.request<{ records: Fields[] }>("GET", path)).records) {
    const record = recordFromJson(json);
    if (record.seq <= lastMoneySeq) receipt.add(record);
  }
  return receipt.digest(acknowledgedSeq);
}

export async function unitSource(client: UnitClient): Promise<LedgerSource> {
  const { name } = client;
  const status = (): Promise<Status> => client.request("GET", "status");
  const { ledger } = await status();
  if (!ledger) throw new Error(`${name} cannot read its ledger; see the problems in its status`);
  // What is recorded after the last page is not exported, and must not be acknowledged.
  const health: LedgerHealth = { lastSeq: ledger.lastSeq, moneyUsage: ledger.moneyUsage, damagedSectors: 0 };
  const receipt = new Receipt();
  // The unit may have erased what it has been told is exported, and records before its oldest.
  let expectedSeq = Math.max(ledger.firstSeq, ledger.acknowledgedSeq + 1);
  let missing: string | undefined;
  let isNewer = false;
  const reach = (seq: number): void => {
    if (seq > expectedSeq) missing ??= recordRange(expectedSeq, seq - 1);
    expectedSeq = Math.max(expectedSeq, seq + 1);
  };
  return {
    name,
    async *batches(onProgress) {
      for (let from: number | undefined = 1; from !== undefined;) {
        const { records, next } = await ledgerPage(client, from);
        if (next !== undefined && !(next > from))
          throw new Error(`the ledger of ${name} goes round in a circle; check the URL`);
        const batch = records.map(recordFromJson);
        isNewer ||= records.some(hasUnknownParts);
        for (const record of batch) {
          reach(record.seq);
          receipt.add(record);
        }
        const seq = batch.at(-1)?.seq ?? 0;
        health.lastSeq = Math.max(health.lastSeq, seq);
        yield batch;
        onProgress(Math.max(0, seq - ledger.firstSeq) / (health.lastSeq + 1 - ledger.firstSeq));
        from = next;
      }
      health.damagedSectors = damagedLedgerSectors(await status());
    },
    health: () => health,
    cards: async () => (await cardsOf(client)).cards,
    async acknowledge(seq) {
      reach(seq + 1);
      if (isNewer) throw notAcknowledged(name, IS_NEWER);
      // What damage has destroyed can never be exported, and must not keep the till full.
      if (missing && health.damagedSectors === 0)
        throw notAcknowledged(name, `did not send ${missing}; export it again`);
      const now = (await status()).ledger;
      if (!now || now.lastSeq < seq) throw notAcknowledged(name, HAS_CHANGED);
      const { ledgerId, lastMoneySeq } = receipt;
      const digest = receipt.digest(now.acknowledgedSeq);
      if (digest !== (await digestAtUnit(client, lastMoneySeq, now.acknowledgedSeq)))
        throw notAcknowledged(name, HAS_CHANGED);
      await client.request(
        "POST",
        "ledger/acknowledge",
        now.checksDigest ? { seq, digest, ledgerId } : { seq },
      );
      return [acknowledgedLine(seq)];
    },
  };
}
