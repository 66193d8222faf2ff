/** A large made-up site for the hub's benchmark, and the records that its units send. */

import { initSite } from "#desk/site/init";
import { withBasket } from "#desk/ledger/basket-id";
import { saveProducts } from "#hub/books/products";
import { accountOf } from "#hub/broker/broker";
import { accessService } from "#hub/groups/access";
import { putGroup } from "#hub/groups/groups";
import { addAccount } from "#hub/staff/accounts";
import { hashPassword } from "#hub/staff/passwords";
import { startHub } from "#hub/start";
import { unitsService } from "#hub/units/units";
import { ownKey } from "#offline/keys";
import { Random } from "#sim/random";
import { formatUid } from "#src/mifare/uid";

/** Each ten units are one building: a till, nine doors, and a group of members who use them. */
const UNITS_PER_BUILDING = 10;
const DAYS = 360;
const NAMES = ["Ann", "Bruno", "Carla", "Deniz", "Emil", "Farah", "Gustav"];
const PRODUCTS = Array.from({ length: 20 }, (_, index) => ({
  name: `Product ${index}`,
  price: 100 + 35 * index,
}));

/** Scattered, as real UIDs are, with a first byte that marks an ordinary card. */
export const uidOf = (member) => 0x1b000000 + (Math.imul(member, 0x9e3779) & 0xffffff);

/** The members, each with a card and the group of a building. */
export function spreadsheetOf({ units, members }) {
  const rows = Array.from({ length: members }, (_, member) => [
    `${NAMES[member % NAMES.length]} Member ${member}`,
    member + 1,
    `member.${member}@example.org`,
    `Building ${member % (units / UNITS_PER_BUILDING)}`,
    formatUid(uidOf(member)).match(/../g).join(":"),
  ]);
  return Buffer.from(["name,member number,email,groups,uid", ...rows].join("\n"));
}

/** It has no members yet. Returns what each unit needs in order to connect and to sign. */
export async function makeSite(folder, { units, members }, password) {
  const buildings = units / UNITS_PER_BUILDING;
  const doorsOf = (building) =>
    Array.from({ length: UNITS_PER_BUILDING - 1 }, (_, door) => `door-${building}-${door}`);
  const all = Array.from({ length: buildings }, (_, building) => building);
  initSite(folder, "CET-1CEST,M3.5.0,M10.5.0/3", "EUR", {
    doors: Object.fromEntries(all.flatMap(doorsOf).map((name) => [name, {}])),
    tills: Object.fromEntries(all.map((building) => [`till-${building}`, { tillId: building + 1 }])),
  });
  const { hub, close } = await startHub({ folder, listen: { host: "127.0.0.1", port: 0 } });
  try {
    addAccount(hub, "admin", "admin", await hashPassword(password));
    saveProducts(
      hub,
      PRODUCTS.map((product) => ({ ...product, tills: null })),
    );
    hub.service(accessService).change(() => {
      for (const it of all)
        putGroup(hub, {
          name: `Building ${it}`,
          grants: doorsOf(it).map((place) => ({ place, schedule: null })),
        });
    });
    return hub
      .service(unitsService)
      .all()
      .map((unit) => {
        const building = Number(unit.name.split("-")[1]);
        const uids = Array.from({ length: members / buildings }, (_, index) =>
          uidOf(index * buildings + building),
        );
        return {
          ...unit,
          ...accountOf(hub, unit),
          key: ownKey(hub.site.siteKey, unit.name, unit.generation),
          uids,
        };
      });
  } finally {
    await close();
  }
}

function* payment(random, { tillId: till, uids }, purses, seq) {
  const uid = uids[random.below(uids.length)];
  const { balance, counter, lastTill } = purses.get(uid) ?? { balance: 0, counter: 2, lastTill: 0 };
  const product = PRODUCTS[random.below(PRODUCTS.length)];
  const id = `web-${(till * 2 ** 32 + seq).toString(16).padStart(11, "0")}`;
  const order =
    product.price > balance
      ? { kind: "topup", amount: 2000, id }
      : { kind: "sale", amount: product.price, id: withBasket(id, [{ ...product, count: 1 }]) };
  const change = order.kind === "sale" ? -order.amount : order.amount;
  const common = {
    till,
    uid,
    foundBalance: balance,
    foundCounter: counter,
    foundTill: lastTill,
    ...order,
    by: "cashier",
  };
  const after = { balance: balance + change, counter: counter + 1 };
  purses.set(uid, { ...after, lastTill: till });
  yield { type: "intent", ...common, delta: change };
  yield { type: "payment", ...common, outcome: "done", intent: seq, change, ...after };
}

function* tap(random, { uids }) {
  const roll = random.below(1000);
  const uid = uids[random.below(uids.length)];
  if (roll < 2) yield { type: "alarm", kind: "held-open", active: roll === 0 };
  else yield { type: "access", uid, granted: roll >= 50, reason: roll >= 50 ? "ok" : "schedule" };
}

/** A unit's ledger of the last year. `count` is even. */
export function* recordsOf(unit, count, nowSeconds) {
  const [random, purses] = [new Random(unit.id), new Map()];
  for (let seq = 1; seq <= count;) {
    const time = Math.floor(nowSeconds - DAYS * 86_400 * (1 - seq / count)) - 60;
    for (const record of unit.kind === "till" ? payment(random, unit, purses, seq) : tap(random, unit))
      yield Object.assign(record, { seq: seq++, time });
  }
}
