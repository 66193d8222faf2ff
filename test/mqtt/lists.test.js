import test from "ava";
import { signList } from "#desk/mqtt/signed-list";
import { manyCards } from "../api/support.js";
import { ConnectedSite, signerFor, topicOf } from "./support.js";

const listOf = (site, version, cards, unit) =>
  signList(signerFor(site.world.siteKey, "list", unit), version, cards);
const countOf = ({ world }) => world.controller.unit.storage.cards.count;

function publish({ broker }, { head, parts }, branch = "wicket/list") {
  parts.forEach((part, index) => broker.publish(`${branch}/${index}`, part, true));
  broker.publish(`${branch}/head`, head, true);
}

const OWN = topicOf("list");

test("the signature and the messages stay as they were released", (t) => {
  const signer = signerFor({ key: new Uint8Array(16).fill(1), version: 1 }, "list");
  t.deepEqual(signList(signer, 7, [{ uid: "1BEC07EC", name: "Zoë", enabled: false }]), {
    head: '22D4463C46FB98FE43E03ADD3F727CB3 {"format":1,"version":7,"count":1,"parts":1}',
    parts: [
      '90D54748EC076CF15BB3ECD0B97808FC {"version":7,"part":0,"cards":[{"uid":"1BEC07EC","name":"Zoë","enabled":false}]}',
    ],
  });
});

test("5,000 cards arrive whole across a power cut, while the old list serves", (t) => {
  const site = new ConnectedSite();
  site.steps("card ann 1BEC07EC", "enrol ann");
  const cards = manyCards(5000, (index) => (index === 9 ? { name: '"\u0001'.repeat(48) } : {}));
  publish(site, listOf(site, 1, cards));
  site.steps("wait 3s", "tap ann", "wait 1s");
  site.restart();
  site.steps("tap ann");
  t.is(countOf(site), 1);
  site.until(() => site.state.list.version === 1, 300_000);
  t.is(countOf(site), 5000);
  t.deepEqual(site.call("getCard", cards[9]), cards[9]);
  t.is(site.recorded({ event: "access", granted: true }).length, 2);
  t.deepEqual(site.violations, []);
});

test("a unit that was away takes a revocation, and no older list undoes it", (t) => {
  const site = new ConnectedSite();
  const old = listOf(site, 1, [{ uid: "1BEC07EC" }]);
  site.steps("power cut");
  publish(site, listOf(site, 2, [{ uid: "1BEC07EC", enabled: false }]));
  site.until(() => site.state.list.version === 2);
  site.restart();
  publish(site, old);
  site.restart();
  t.regex(site.state.list.error, /older list/);
  t.false(site.call("getCard", { uid: "1BEC07EC" }).enabled);
  t.is(site.recorded({ action: "list-replaced" }).length, 1);
});

test("a list that is forged, mixed, short or unusable changes nothing, and says why", (t) => {
  const site = new ConnectedSite();
  const cards = manyCards(30);
  publish(site, listOf(site, 1, cards.slice(0, 2)));
  site.until(() => countOf(site) === 2);
  const withPart = (list, part) => ({ ...list, parts: list.parts.with(1, part(list.parts)) });
  for (const [list, reason] of [
    [signList(signerFor({ key: new Uint8Array(16), version: 1 }, "list"), 99, cards), /not signed/],
    [withPart(listOf(site, 2, cards), () => listOf(site, 1, cards).parts[1]), /part 1 belongs to another/],
    [withPart(listOf(site, 3, cards), (parts) => parts[1].replace("Member", "Mallet")), /not signed/],
    [withPart(listOf(site, 4, cards), (parts) => parts[0]), /part 1 belongs to another/],
    [withPart(listOf(site, 5, cards), () => ""), /does not send part 1/],
    [listOf(site, 6, [{ uid: "1BEC07EC", schedule: "nights" }]), /nights/],
    [listOf(site, 5, cards), /older list/],
  ]) {
    publish(site, list);
    site.until(() => reason.test(site.state.list.error));
    t.deepEqual([countOf(site), site.state.list.version], [2, 1]);
  }
  publish(site, listOf(site, 7, []));
  site.until(() => site.state.list.version === 7);
  t.deepEqual([countOf(site), site.state.list.error], [0, null]);
});

test("a list that failed is tried again, and a newer one overtakes it", (t) => {
  const site = new ConnectedSite();
  const list = listOf(site, 1, manyCards(30));
  publish(site, { ...list, parts: [list.parts[1]] });
  site.until(() => site.state.list.error);
  list.parts.forEach((part, index) => site.broker.retained.set(`wicket/list/${index}`, part));
  site.until(() => countOf(site) === 30);
  publish(site, listOf(site, 2, manyCards(500)));
  site.pass(1000);
  publish(site, listOf(site, 3, manyCards(100)));
  site.until(() => site.state.list.version === 3);
  t.is(countOf(site), 100);
});

test("a unit's own list replaces the shared one of the same version, and no shared one replaces it", (t) => {
  const site = new ConnectedSite();
  publish(site, listOf(site, 1, manyCards(2)));
  site.until(() => site.state.list.version === 1);
  t.false(site.state.list.own);
  publish(site, listOf(site, 1, manyCards(20), "front"), OWN);
  site.until(() => countOf(site) === 20);
  publish(site, listOf(site, 2, manyCards(3)));
  site.restart();
  site.until(() => site.state.list.error);
  t.regex(site.call("getHealth").problems[0], /shared list is newer/);
  t.is(countOf(site), 20);
  publish(site, listOf(site, 2, manyCards(21), "front"), OWN);
  site.until(() => site.state.list.version === 2);
  t.deepEqual([countOf(site), site.state.list], [21, { version: 2, error: null, own: true }]);
});

test("a unit that finds both lists takes only its own, and then rests", (t) => {
  const site = new ConnectedSite();
  site.steps("power cut");
  publish(site, listOf(site, 1, manyCards(2)));
  publish(site, listOf(site, 1, manyCards(20), "front"), OWN);
  site.until(() => site.state.list.version === 1);
  site.pass(5000);
  t.deepEqual([countOf(site), site.recorded({ action: "list-replaced" }).length], [20, 1]);
});

test("no other list passes for a unit's own, and no older one of its own undoes the shared list", (t) => {
  const site = new ConnectedSite();
  publish(site, listOf(site, 5, manyCards(2)));
  site.until(() => countOf(site) === 2);
  for (const [list, reason] of [
    [listOf(site, 6, manyCards(9), "workshop"), /not signed/],
    [listOf(site, 4, manyCards(9), "front"), /older list/],
    [listOf(site, 6, manyCards(9)), /not signed/],
  ]) {
    publish(site, list, OWN);
    site.until(() => reason.test(site.state.list.error));
    t.deepEqual([countOf(site), site.state.list.own], [2, false]);
  }
});

test("a unit that is renamed goes back to the shared list", (t) => {
  const site = new ConnectedSite();
  publish(site, listOf(site, 1, manyCards(20), "front"), OWN);
  publish(site, listOf(site, 1, manyCards(2)));
  site.until(() => countOf(site) === 20);
  site.call("setMqtt", { unit: "back" });
  site.until(() => countOf(site) === 2);
  t.is(site.status.listError, null);
});

test("a unit may take no list from the broker", (t) => {
  const site = new ConnectedSite({ lists: false });
  publish(site, listOf(site, 1, manyCards(3)));
  site.pass(3000);
  t.deepEqual([countOf(site), site.state.list], [0, null]);
});
