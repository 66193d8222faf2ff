/** Nothing is acknowledged that the export does not hold. */

import { writeFileSync } from "node:fs";
import test from "ava";
import { unitSource } from "#desk/client/ledger-source";
import { identified, ledgerIdOf } from "#desk/ledger/identity";
import { openLedger } from "#desk/ledger/open";
import { UnitFlash } from "#desk/site/unit-flash";
import { partitionPath } from "#desk/site/unit-folder";
import { withMaintenance } from "#offline/maintenance";
import { Tills } from "../reconcile/tills.js";
import { scratch } from "../site/support.js";

/** Two boards of one tillId, which have given the same numbers to different payments. */
function twins() {
  const site = new Tills(2, { settings: { 2: { tillId: 1 } } });
  for (const till of [1, 2]) site.pay(till, "topup", 1000 * till, site.newCard(till));
  return site;
}

const acknowledgedAt = (site, till) => site.call(till, "getStatus").ledger.acknowledgedSeq;

/** Reaches the till that `till` names. `alter` changes each reply. */
function clientOf(site, alter = (reply) => reply) {
  const client = { name: "the till", till: 1 };
  client.request = async (method, path, body) => {
    const query = Object.fromEntries(new URLSearchParams(path.split("?")[1]));
    const name = method === "POST" ? "acknowledgeExport" : path === "status" ? "getStatus" : "readLedger";
    const args =
      name === "readLedger" ? { from: Number(query.from), limit: Math.min(32, query.limit) } : body;
    return alter(JSON.parse(JSON.stringify(site.call(client.till, name, args) ?? {})), name);
  };
  return client;
}

async function readAll(source) {
  const records = [];
  for await (const batch of identified(source, () => undefined)) records.push(...batch);
  return records;
}

test("an acknowledgement writes the ledger's id into it, so the id outlasts the first payment", async (t) => {
  const site = twins();
  const source = await unitSource(clientOf(site));
  const { seq, ledgerId } = (await readAll(source)).at(-1);
  await source.acknowledge(seq);
  t.is(acknowledgedAt(site, 1), seq);
  site.pay(1, "topup", 5, site.newCard());
  t.is(ledgerIdOf(site.ledgers[0].slice(seq)), ledgerId);
  t.not(ledgerIdOf(site.ledgers[1]), ledgerId);
});

for (const checksDigest of [true, undefined]) {
  test(`another board at the same address is not acknowledged, ${checksDigest ? "with" : "without"} digests`, async (t) => {
    const site = twins();
    const client = clientOf(site, (reply) =>
      reply.ledger ? { ...reply, ledger: { ...reply.ledger, checksDigest } } : reply,
    );
    const source = await unitSource(client);
    const { seq } = (await readAll(source)).at(-1);
    client.till = 2;
    await t.throwsAsync(source.acknowledge(seq), { message: /nothing is acknowledged.*no longer holds/ });
    t.is(acknowledgedAt(site, 2), 0);
  });
}

test("a unit refuses a wrong digest and a malformed id", (t) => {
  const site = twins();
  const seq = site.ledgers[0].length;
  t.throws(() => site.call(1, "acknowledgeExport", { seq, digest: 1 }), { message: /export it again/ });
  t.throws(() => site.call(1, "acknowledgeExport", { seq, ledgerId: 12345678 }), { message: /8 hex digits/ });
  t.is(acknowledgedAt(site, 1), 0);
});

test("an export that lacks records, or a part of one, is not acknowledged", async (t) => {
  const site = twins();
  for (const [change, message] of [
    [(records) => records.slice(0, -1), /did not send record \d/],
    [(records) => records.toSpliced(1, 2), /did not send records 2 to 3/],
    [(records) => records.map((it) => ({ ...it, tip: 5 })), /update Wicket/],
  ]) {
    const source = await unitSource(
      clientOf(site, (it) => (it.records ? { records: change(it.records) } : it)),
    );
    await readAll(source);
    await t.throwsAsync(source.acknowledge(source.health().lastSeq), { message });
  }
  t.is(acknowledgedAt(site, 1), 0);
});

test("flash that has changed since it was read, or holds a later release's payment, is not acknowledged", async (t) => {
  const [first, second] = twins().worlds.map((world) => world.esp32.hardware.flash);
  const folder = scratch(t);
  const save = (flash) =>
    Object.keys(flash).forEach((name) => writeFileSync(partitionPath(folder, name), flash[name]));
  const exported = async (flash) => {
    save(flash);
    const source = await openLedger(folder);
    await readAll(source);
    return () => source.acknowledge(source.health().lastSeq);
  };
  const acknowledge = await exported(first);
  save(second);
  await t.throwsAsync(acknowledge, { message: /no longer holds/ });

  const { storage } = new UnitFlash(second);
  withMaintenance(storage, () => storage.ledger.append({ type: 99, payload: Uint8Array.of(1), money: true }));
  await t.throwsAsync(await exported(second), { message: /update Wicket/ });
});
