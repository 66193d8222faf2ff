import type { Fields } from "../../src/core/events.js";
import { recordFromJson } from "../ledger/record-fields.js";
import { type LedgerHealth, type LedgerSource, acknowledgedLine } from "../ledger/source.js";
import { cardsOf } from "./list-target.js";
import type { UnitClient } from "./unit-client.js";

const RECORDS_PER_REQUEST = 1000;

interface Status {
  problems: string[];
  ledger: { firstSeq: number; lastSeq: number; moneyUsage: number } | null;
}

function damagedLedgerSectors({ problems }: Status): number {
  return parseInt(problems.find((problem) => /^\d+ damaged .* "ledger"$/.test(problem)) ?? "0");
}

export async function unitSource(client: UnitClient): Promise<LedgerSource> {
  const { name } = client;
  const status = (): Promise<Status> => client.request("GET", "status");
  const { ledger } = await status();
  if (!ledger) throw new Error(`${name} cannot read its ledger; see the problems in its status`);
  // What is recorded after the last page is not exported, and must not be acknowledged.
  const health: LedgerHealth = { lastSeq: ledger.lastSeq, moneyUsage: ledger.moneyUsage, damagedSectors: 0 };
  return {
    name,
    async *batches(onProgress) {
      for (let from: number | undefined = 1; from !== undefined;) {
        const path: string = `ledger?from=${from}&limit=${RECORDS_PER_REQUEST}`;
        const { records, next } = await client.request<{ records: Fields[]; next?: number }>("GET", path);
        if (next !== undefined && !(next > from))
          throw new Error(`the ledger of ${name} goes round in a circle; check the URL`);
        const batch = records.map(recordFromJson);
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
      await client.request("POST", "ledger/acknowledge", { seq });
      return [acknowledgedLine(seq)];
    },
  };
}
