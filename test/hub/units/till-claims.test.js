/** What the hub does on a unit's word about money. */

import test from "ava";
import { MAX_A_DAY, movedCardsService } from "#hub/books/moved-cards";
import { recordsService } from "#hub/records/records";
import { checked } from "../books/support.js";
import { openHub, until } from "../support/hub.js";
import { ANN, healthOf, unitsOf } from "./support.js";

const LIVE = "0123456789ABCDEF";
const uidAt = (index) => (0x30000000 + index).toString(16).toUpperCase();
const lostCount = ({ hub }) => hub.db.value("SELECT count(*) FROM cards WHERE state = 'lost'");
const transfer = (index) => ({
  ...{ seq: index + 1, time: "2027-01-01T10:00:00Z", type: "intent", till: 1, uid: ANN, kind: "transfer" },
  ...{ amount: 5, delta: 5, foundBalance: 0, foundCounter: index, foundTill: 1, lostUid: uidAt(index) },
});
const tell = (site, unit, ledger, records) =>
  site.hub.service(recordsService).add(unitsOf(site).named(unit).id, ledger, records);

test("a till's word revokes only so many cards a day, also across a restart, and none once it is shut out", async (t) => {
  let site = await openHub(t);
  const transfers = Array.from({ length: 3 * MAX_A_DAY }, (_, index) => transfer(index));
  tell(site, "front", LIVE, [transfer(99)]);
  tell(site, "canteen", LIVE, transfers);
  site = await site.restart();
  t.is(lostCount(site), MAX_A_DAY);
  t.regex((await site.admin.get("/api/units")).faults[0], /canteen says .* shut it out.*30000014/);
  site.clock.advance(86_401);
  site = await site.restart();
  t.is(lostCount(site), 2 * MAX_A_DAY);

  await site.admin.post(`/api/units/${unitsOf(site).named("canteen").id}/shut-out`);
  t.deepEqual((await site.admin.get("/api/units")).faults, []);
  site.clock.advance(86_401);
  site.hub.service(movedCardsService).review();
  t.is(lostCount(site), 2 * MAX_A_DAY);
});

test("an export's transfers are all followed, except for a card that was issued again since", async (t) => {
  const site = await openHub(t);
  const transfers = Array.from({ length: 2 * MAX_A_DAY }, (_, index) => transfer(index));
  const issued = { seq: 99, time: "2027-02-01T10:00:00Z", type: "admin", action: "card-issued", by: "admin" };
  tell(site, "canteen", "export 1", [...transfers, { ...issued, uid: uidAt(0) }]);
  await until(() => lostCount(site));
  t.is(lostCount(site), 2 * MAX_A_DAY - 1);
  t.is((await site.desk.get(`/api/cards/${uidAt(0)}`)).state, null);
});

test("a door's payments in a till's name count only if an admin says so, and never once it is shut out", async (t) => {
  let site = await openHub(t);
  const topUp = (seq, amount) => {
    const found = {
      till: 1,
      uid: uidAt(amount),
      kind: "topup",
      amount,
      foundBalance: 0,
      foundCounter: 1,
      foundTill: 0,
    };
    const time = "2027-01-01T10:00:00Z";
    return [
      { seq, time, type: "intent", ...found, delta: amount },
      {
        seq: seq + 1,
        time,
        type: "payment",
        ...found,
        outcome: "done",
        intent: seq,
        change: amount,
        balance: amount,
        counter: 2,
      },
    ];
  };
  const toppedUp = async () => (await checked(site.treasurer, "/api/books/findings")).books.totals.topups;
  const [stolen, former] = ["stolen", "former"].map((name) => unitsOf(site).add({ name, kind: "door" }));
  tell(site, "canteen", LIVE, topUp(1, 1));
  tell(site, "stolen", "1123456789ABCDEF", topUp(3, 20));
  tell(site, "former", "2123456789ABCDEF", topUp(5, 300));
  t.is(await toppedUp(), 1);
  t.regex((await healthOf(site, "stolen")).problems[0], /in the name of till number 1/);

  await site.admin.post(`/api/units/${stolen.id}/shut-out`);
  for (const { id } of [stolen, former]) await site.admin.post(`/api/units/${id}/count-payments`);
  t.is(await toppedUp(), 301);
  site = await site.restart();
  tell(site, "former", "2123456789ABCDEF", topUp(7, 4000));
  t.is(await toppedUp(), 4301);
});
