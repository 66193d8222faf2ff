import test from "ava";
import { issueCard, kindsUsedBy, readBalance, wipeCard } from "#desk/reader/site-card";
import { Random } from "#sim/random";
import { balanceOn, uidOf } from "#sim/credentials";
import { sectorKeys } from "#offline/keys";
import { writePurse } from "#src/credential/purse";
import { CODES, DIALECTS, readerRig, fails, filledCard, newCard, seeds, writesTo } from "./support.js";

const siteWith = (seed) => ({
  siteKey: { key: new Random(seed).bytes(16), version: 1 },
  settings: { doorSector: 1, purseSector: 2 },
});
const SITE = siteWith(1);
const BOTH = ["door", "purse"];

const issue =
  (site = SITE) =>
  (card) =>
    issueCard(card, site, BOTH, 1_800_000_000);
const wipe =
  (discard = false, site = SITE) =>
  (card) =>
    wipeCard(card, site, BOTH, discard);
const results = (outcomes) => outcomes.map(({ result }) => result);

function cardHolding(balance) {
  const card = newCard();
  const { desk, onCard } = readerRig(card);
  onCard(issue());
  const keys = sectorKeys(SITE.siteKey, "purse", 2).forCard(uidOf(card));
  desk.reader.take(card);
  desk.workOn(card, function* (session) {
    yield* session.open(2, "A", keys.keyA());
    yield* writePurse(session, keys, { balance, counter: 2e9, till: 1 });
  });
  return card.copy();
}

test("by default a card gets what the site's units use", (t) => {
  const [secure, byUid, till] = [{ trust: "secure" }, { trust: "uid" }, { mode: "till" }];
  const kinds = (...units) =>
    kindsUsedBy({ settings: secure, units: units.map((settings) => ({ settings })) });
  t.deepEqual(
    [kinds(), kinds(byUid), kinds(byUid, till), kinds(till, secure)],
    [["door"], [], ["purse"], BOTH],
  );
});

test("issuing again keeps the balance", (t) => {
  const { onCard } = readerRig(cardHolding(250));
  t.deepEqual(results(onCard(issue())), ["already-issued", "already-issued"]);
  t.is(onCard((card) => readBalance(card, SITE)).balance, 250);
});

test("wipe refuses a purse with money, unless told", (t) => {
  const card = cardHolding(250);
  const { onCard } = readerRig(card);
  fails(t, () => onCard(wipe()), /still holds 250/);
  t.is(writesTo(card), 0);
  t.is(onCard(wipe(true)).discarded, 250);
  t.deepEqual(card.memory, newCard().memory);
});

test("another site's card, and data under factory keys, are left alone", (t) => {
  for (const dialect of DIALECTS) {
    const [theirs, plain, other] = [cardHolding(250), filledCard(), siteWith(2)];
    const { onCard } = readerRig(theirs, dialect);
    t.deepEqual(results(onCard(issue(other))), ["foreign", "foreign"]);
    t.deepEqual(results(onCard(wipe(true, other)).outcomes), ["foreign", "foreign"]);
    fails(t, () => onCard((card) => readBalance(card, other)), /no purse of this site/);
    t.deepEqual(results(readerRig(plain, dialect).onCard(wipe()).outcomes), ["not-issued", "not-issued"]);
    t.is(writesTo(theirs) + writesTo(plain), 0);
  }
});

test("a random UID is not issued", (t) => {
  fails(t, () => readerRig(newCard("1k", "08112233")).onCard(issue()), /random UID/);
});

test("an issue that is interrupted at any write is finished by the next", (t) => {
  for (const nth of seeds(6)) {
    const card = newCard();
    const { desk, at, onCard } = readerRig(card, { tear: nth % 2 ? "old" : "new" });
    at(CODES.write, nth, () => void desk.timeline.after(3000, () => desk.reader.take(card)));
    fails(t, () => onCard(issue()), /run the command again to finish/);
    t.regex(results(readerRig(card).onCard(issue())).join(), /issued,.*issued/);
    t.is(balanceOn(card, SITE.siteKey, 2), 0);
  }
});

test("issue and wipe work on a noisy line", (t) => {
  for (const seed of seeds(12)) {
    const card = newCard();
    const { onCard } = readerRig(card, { seed, noise: 0.01, ...DIALECTS[seed % 2] });
    t.deepEqual(results(onCard(issue())), ["issued", "issued"]);
    t.is(balanceOn(card, SITE.siteKey, 2), 0);
    onCard(wipe());
    t.deepEqual(card.memory, newCard().memory);
  }
});
