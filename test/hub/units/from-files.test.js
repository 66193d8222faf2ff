/** A file's records are not the unit's own word. */

import test from "ava";
import { digestOfLine } from "#desk/mqtt/collector-file";
import { recordsService } from "#hub/records/records";
import { ANN, NEW, checked, startShop } from "../books/support.js";
import { startSite } from "../site.js";
import { openHub } from "../support/hub.js";
import { BY_UID, ledgerAt, recordsAtHub, unitsOf, withoutLedgerId } from "./support.js";

const fileOf = (records) => Buffer.from(records.map((it) => `${JSON.stringify(it)}\n`).join(""));
const pathOf = ({ id }) => `/api/units/${id}/exports`;
const disputes = async ({ desk }) =>
  (await desk.get("/api/warnings")).filter(({ about }) => about === "records");
const tap = (seq, more) => ({
  seq,
  time: "2027-01-01T10:00:00Z",
  type: "access",
  uid: ANN,
  granted: true,
  reason: "ok",
  ...more,
});

test("only an admin takes a file in, and its taps are marked until the door has sent them too", async (t) => {
  const site = await startSite(t, BY_UID);
  const { front } = site.units;
  front.unplug();
  await front.tap(ANN);
  const file = fileOf(ledgerAt(front));
  await t.throwsAsync(site.treasurer.post(pathOf(front), file), { message: /Only the admin/ });
  await site.admin.post(pathOf(front), file);
  t.like(await site.desk.get("/api/history"), { taps: [{ fromFile: true }] });
  const [ledger] = (await site.treasurer.get(pathOf(front))).ledgers;

  front.plug();
  await site.settled();
  t.like(await site.desk.get("/api/history"), { taps: [{ fromFile: false }] });
  await site.admin.delete(`${pathOf(front)}/${ledger.id}`);
  t.deepEqual(recordsAtHub(site, front), withoutLedgerId(ledgerAt(front)));
});

test("a file that names a door's ledger and runs ahead of it keeps none of the door's records out", async (t) => {
  const site = await startSite(t, BY_UID);
  const { front } = site.units;
  const { id, lastSeq } = unitsOf(site).contactOf(unitsOf(site).named("front")).state.ledger;
  const forged = [1, 2, 30].map((ahead) => tap(lastSeq + ahead, { unit: "front", ledger: id, uid: NEW }));
  await site.admin.post(pathOf(front), fileOf(forged));
  await front.tap(ANN);
  await site.settled();
  t.like(await disputes(site), [{ unitId: front.id }]);
  const [ledger] = (await site.admin.get(pathOf(front))).ledgers;
  t.like(ledger, { count: 3, differsAt: lastSeq + 1 });
  // As the limit on keeping door records would. The dispute must still be within reach.
  site.hub.db.run("DELETE FROM records WHERE uid = ?", parseInt(NEW, 16));
  t.like((await site.admin.get(pathOf(front))).ledgers, [
    { id: ledger.id, count: 0, differsAt: lastSeq + 1 },
  ]);
  await site.admin.delete(`${pathOf(front)}/${ledger.id}`);
  t.deepEqual(await disputes(site), []);
  t.deepEqual(recordsAtHub(site, front), withoutLedgerId(ledgerAt(front)));
});

test("an edited export stops every move of money until an admin has removed it or kept it", async (t) => {
  const site = await startShop(t);
  const { bar } = site.units;
  const raised = (it) => (it.amount ? { ...it, amount: 9000, balance: 9000, change: it.change && 9000 } : it);
  const file = fileOf(ledgerAt(bar).map(raised));
  const move = () => site.admin.post(`/api/books/cards/${ANN}/move`, { to: NEW, till: bar.id });
  const books = async () => (await checked(site.treasurer, "/api/books/findings")).books;
  const takeIn = async () => {
    await site.admin.post(pathOf(bar), file);
    return `${pathOf(bar)}/${(await site.admin.get(pathOf(bar))).ledgers[0].id}`;
  };
  const before = await books();
  await site.lose(ANN);

  const first = await takeIn();
  await t.throwsAsync(move(), { message: /differ from those that bar has sent/ });
  t.notDeepEqual(await books(), before);
  await site.admin.post(`${first}/keep`);
  await takeIn();
  t.deepEqual(await disputes(site), []);
  await site.admin.delete(first);
  t.deepEqual(await books(), before);
  t.like(await move(), { amount: 2000 });
});

test("an earlier board's export is no dispute", async (t) => {
  const site = await startSite(t, BY_UID);
  const { front } = site.units;
  await front.tap(ANN);
  await site.settled();
  const [first, ...rest] = ledgerAt(front);
  const boot = { seq: 1, time: null, type: "boot", cause: "power-on" };
  await site.admin.post(
    pathOf(front),
    fileOf([first.time ? boot : first, ...rest.map(({ seq }) => tap(seq))]),
  );
  t.deepEqual(await disputes(site), []);
});

test("a record that was given a true one's digest does not pass for it", async (t) => {
  const site = await openHub(t);
  const front = unitsOf(site).named("front");
  const seen = new Map();
  let [forged, real] = [];
  // Any two that collide will do. Each field's share of the digest is distinct, so two must vary.
  for (let n = 0; !forged; n++) {
    const uid = (0x10000000 + ((n * 7919) % 0x100000)).toString(16).toUpperCase();
    real = tap(1, { uid, time: `${new Date(18e11 + n * 1000).toISOString().slice(0, 19)}Z` });
    forged = seen.get(digestOfLine(real));
    seen.set(digestOfLine(real), real);
  }
  await site.admin.post(pathOf(front), fileOf([forged]));
  const records = site.hub.service(recordsService);
  t.is(records.add(front.id, "0123456789ABCDEF", [real]), 1);
  t.is((await disputes(site)).length, 1);
  const [ledger] = (await site.admin.get(pathOf(front))).ledgers;
  await site.admin.delete(`${pathOf(front)}/${ledger.id}`);
  t.deepEqual(recordsAtHub(site, front), [real]);
});

test("a file that is taken in only up to a damaged line is in the audit trail too", async (t) => {
  const site = await openHub(t);
  const front = unitsOf(site).named("front");
  await t.throwsAsync(site.admin.post(pathOf(front), fileOf([tap(1), tap(2, { uid: "x" })])), {
    message: /line 2/,
  });
  t.like((await site.admin.get("/api/audit")).entries, [
    { who: "Ada", text: "Tried to take in an export of front. It failed, and a part may be done" },
  ]);
});
