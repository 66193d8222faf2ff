import test from "ava";
import { Random } from "#sim/random";
import { manyCards } from "../api/support.js";
import { Hub, cardsOf, hubbedSite } from "./support.js";

const revoking = (cards, index) => cards.with(index, { ...cards[index], enabled: false });
const entryOf = (site, { uid }) => site.world.controller.unit.storage.cards.find(parseInt(uid, 16));

test("a long list goes whole, and after that only its changes", (t) => {
  const { site, hub, link } = hubbedSite();
  const cards = manyCards(400, (index) =>
    index === 9 ? { name: '"\u0001'.repeat(48), until: "2030-01-01" } : {},
  );
  hub.give(cards.toReversed());
  t.deepEqual(cardsOf(site), cards);
  t.is(hub.operations.filter((it) => it === "commitList").length, 1);
  hub.sent.length = 0;
  const changed = [...revoking(cards, 5).slice(1), { uid: "1BEC07EC", name: "Zoë", enabled: true }];
  link.setCards(changed);
  t.deepEqual([...link.cards.waiting].sort(), [cards[0].uid, cards[5].uid, "1BEC07EC"]);
  hub.until(() => link.cards.inStep, 2000);
  t.deepEqual(cardsOf(site), changed);
  t.deepEqual([...new Set(hub.operations)], ["changeCards"]);
  t.deepEqual([link.cards.waiting.size, site.violations], [0, []]);
});

test("a revocation overtakes a whole list, which does not bring the card back", (t) => {
  const { site, hub, link } = hubbedSite();
  const cards = manyCards(600);
  hub.give(cards.slice(0, 20));
  link.setCards(cards);
  hub.until(() => hub.operations.filter((it) => it === "addToList").length > 9);
  link.setCards(revoking(cards, 3));
  hub.until(() => !entryOf(site, cards[3]).enabled, 2000);
  hub.until(() => entryOf(site, cards[3]).enabled || link.cards.inStep);
  t.deepEqual(cardsOf(site), revoking(cards, 3));
});

test("a revocation cuts a batch of other changes short, and the rest follow", (t) => {
  const { site, hub, link } = hubbedSite();
  const cards = manyCards(40);
  hub.give(cards);
  const renamed = cards.map((card, index) => (index < 10 ? { ...card, name: "Ann" } : card));
  link.setCards(renamed);
  link.setCards(revoking(renamed, 39));
  hub.until(() => !entryOf(site, cards[39]).enabled);
  t.deepEqual([entryOf(site, cards[0]).name, entryOf(site, cards[9]).name], ["Ann", "Member 9"]);
  hub.until(() => link.cards.inStep);
  t.deepEqual(cardsOf(site), revoking(renamed, 39));
});

test("while HTTP holds the unit's memory, revocations pass and other changes wait", (t) => {
  const { site, hub, link } = hubbedSite();
  const cards = manyCards(40);
  hub.give(cards);
  site.token = site.call("createToken", { name: "test", role: "admin" }).token;
  const upload = site.begin("POST", "/api/new-list/cards", "{", { headers: { "Content-Length": 5000 } });
  site.pass(300);
  const changed = cards.map((card, index) =>
    index < 8 ? { ...card, enabled: false } : { ...card, name: "Ann" },
  );
  link.setCards(changed);
  site.pass(4000);
  t.deepEqual(cardsOf(site), [...changed.slice(0, 8), ...cards.slice(8)]);
  upload.connection.close();
  hub.until(() => link.cards.inStep);
  t.deepEqual(cardsOf(site), changed);
});

test("a list that was changed or replaced at the unit is repaired", (t) => {
  const { site, hub, link } = hubbedSite();
  const cards = revoking(manyCards(90), 70);
  hub.give(cards);
  for (const meddle of [
    () => site.call("putCard", { uid: "1BEC07EC" }),
    () => site.call("putCard", { ...cards[70], enabled: true }),
    () => site.call("putCard", { ...cards[40], name: "Mallet" }),
    () => site.call("removeCard", cards[89]),
    () => ["beginList", "commitList"].forEach((name) => site.call(name, { count: 0 })),
    () => (site.world.esp32.hardware.flash.cards.fill(0xff), site.restart()),
    () => (site.world.esp32.hardware.flash.cards.fill(0x5a), site.restart()),
  ]) {
    const before = link.cards.checkpoint;
    meddle();
    hub.until(() => link.cards.inStep && link.cards.checkpoint !== before, 60_000);
    t.deepEqual(cardsOf(site), cards, `${meddle}`);
  }
});

test("a card that was revoked at the unit stays so, and the hub is told", (t) => {
  const { site, hub, link } = hubbedSite();
  const cards = manyCards(40);
  hub.give(cards);
  for (const card of cards.slice(0, 35)) site.call("revokeCard", card);
  site.pass(5000);
  hub.give(cards.with(0, { ...cards[0], name: "Ann" }));
  t.deepEqual(
    link.cards.barred,
    cards.slice(0, 35).map(({ uid }) => uid),
  );
  t.like(entryOf(site, cards[0]), { name: "Ann", enabled: false });
  t.deepEqual(site.heard("revoked").at(-1).uids.sort(), link.cards.barred);
  hub.ask("endRevocation", cards[0]);
  hub.until(() => link.cards.barred.length === 34);
  t.true(entryOf(site, cards[0]).enabled);
});

test("a card whose schedule the unit lacks is kept out, and holds up no other", (t) => {
  const { site, hub, link } = hubbedSite();
  const cards = manyCards(150, (index) => (index === 1 ? { schedule: "nights" } : {}));
  hub.give(manyCards(2));
  link.setCards(cards);
  hub.until(() => link.cards.waiting.size === 1);
  t.regex(link.cards.error, /10000007 is kept out: .*nights/);
  t.deepEqual(cardsOf(site), cards.with(1, { uid: "10000007", name: "", enabled: false }));
  const putSchedule = () =>
    hub.ask("putSchedule", { name: "nights", spans: [{ days: "Mon", hours: "20:00-23:00" }] });
  putSchedule();
  hub.until(() => link.cards.inStep, 10_000);
  t.deepEqual([cardsOf(site), link.cards.error], [cards, undefined]);
  site.call("removeSchedule", { name: "nights" });
  hub.until(() => link.cards.error);
  putSchedule();
  hub.until(() => link.cards.inStep, 10_000);
  t.deepEqual(cardsOf(site), cards);
});

test("a hub that starts again compares the list only if it must, and revokes first", (t) => {
  const { site, hub, link } = hubbedSite();
  const cards = manyCards(90);
  hub.give(cards);
  const { checkpoint } = link.cards;
  link.close();
  const same = new Hub(site, site.broker, { checkpoint });
  same.give(cards);
  same.link.close();
  t.deepEqual([...new Set(same.operations)], ["listRevocations"]);
  const other = new Hub(site, site.broker, { checkpoint });
  const changed = revoking(revoking(cards, 80), 89);
  other.link.setCards(changed, [cards[89].uid]);
  other.until(() => !entryOf(site, cards[89]).enabled);
  t.false(other.operations.includes("readFingerprints"));
  other.until(() => other.link.cards.inStep);
  t.deepEqual(cardsOf(site), changed);
});

test("a unit that the hub has not claimed keeps its list", (t) => {
  const { site, link } = hubbedSite({ hub: false });
  link.setCards(manyCards(3));
  site.pass(3000);
  t.deepEqual([cardsOf(site), link.cards.inStep], [[], false]);
});

test("a list with a misspelt or repeated UID is refused", (t) => {
  const { link } = hubbedSite();
  t.throws(() => link.setCards([{ uid: "1bec07ec" }]), { message: /upper case/ });
  t.throws(() => link.setCards([...manyCards(2), ...manyCards(1)]), { message: /10000000 is listed twice/ });
});

for (const seed of [1, 2, 3]) {
  test(`the list converges through loss, repeats, absences and power cuts, seed ${seed}`, (t) => {
    const { site, hub, link } = hubbedSite({}, { seed });
    const random = new Random(seed);
    const pool = manyCards(260);
    const vary = (card) => ({ ...card, enabled: random.below(4) > 0, name: `Name ${random.below(3)}` });
    let entries = pool.map(() => undefined);
    hub.carry = (_, deliver) => {
      for (let copies = [0, 2, 1, 1, 1, 1, 1, 1][random.below(8)]; copies > 0; copies--)
        deliver(random.below(9) ? 0 : random.below(2500));
    };
    const troubles = [
      () => site.steps("power cut", "wait 1s"),
      () => site.broker.hangUp(),
      () =>
        site.world.controller.unit.storage.cards.replacing ||
        site.call("putCard", { uid: pool[random.below(260)].uid }),
      () => undefined,
    ];
    for (let round = 1; round <= 24; round++) {
      const share = [1, 30, 100][random.below(3)];
      entries = entries.map((it, index) =>
        random.below(share) ? it : random.below(5) ? vary(pool[index]) : undefined,
      );
      const cards = entries.filter(Boolean);
      link.setCards(cards);
      site.pass(random.below(6000));
      troubles[random.below(troubles.length)]();
      if (round % 6 > 0) continue;
      // A state that was lost is made up for within a minute.
      site.pass(1000);
      hub.until(() => link.online && link.cards.inStep && isSame(site, cards));
      t.deepEqual(cardsOf(site), cards);
    }
  });
}

function isSame(site, cards) {
  const isHeld = (card) => ["name", "enabled"].every((field) => entryOf(site, card)?.[field] === card[field]);
  return site.world.controller.unit.storage.cards.count === cards.length && cards.every(isHeld);
}
