import test from "ava";
import { addGroup, addMember, addRecords, confirmed, openClub, tapAt } from "./support.js";

const UID = "A0000001";
const summary = ({ taps }) =>
  taps.map(({ member, unit, refused }) => `${member?.name} ${unit.name}${refused ? " refused" : ""}`);

test("hub: a tap stays in the history of whoever held the card at the time", async (t) => {
  const site = await openClub(t);
  const { desk, hub, clock } = site;
  const [ann, bo] = [await addMember(site, { name: "Ann" }, UID), await addMember(site, { name: "Bo" })];
  const early = hub.now() - 60;
  await desk.post(`/api/members/${bo}/cards`, { uid: UID, takeOver: true });
  clock.advance(600);
  addRecords(site, "front", [tapAt(hub.now(), UID), tapAt(hub.now(), "A0000009", "unknown-card")]);
  // This door was offline, and reports only now.
  addRecords(site, "lab", [tapAt(early, UID, "schedule")]);
  addRecords(site, "canteen", [
    { ...tapAt(hub.now() + 1, UID), type: "check", granted: undefined, till: 1, balance: 0 },
  ]);

  const history = async (query) => summary(await desk.get(`/api/history?${query}`));
  t.deepEqual(await history(""), ["undefined front refused", "Bo front", "Ann lab refused"]);
  t.deepEqual(await history(`member=${ann}`), ["Ann lab refused"]);
  t.deepEqual(await history(`member=${bo}`), ["Bo canteen", "Bo front"]);
  t.deepEqual(await history(`card=${UID}`), ["Bo canteen", "Bo front", "Ann lab refused"]);
  t.deepEqual(await history("outcome=admitted"), ["Bo front"]);
  t.deepEqual(await history("outcome=refused"), ["undefined front refused", "Ann lab refused"]);
  const { units } = await desk.get("/api/readers");
  t.deepEqual(await history(`outcome=refused&unit=${units.find(({ name }) => name === "lab").id}`), [
    "Ann lab refused",
  ]);
});

test("hub: pages of the history hold each tap once, and a day ends at the site's midnight", async (t) => {
  const site = await openClub(t);
  const id = await addMember(site, { name: "Ann" }, UID, "A0000002");
  const midnight = Date.parse("2024-07-01T22:00:00Z") / 1000;
  addRecords(
    site,
    "front",
    Array.from({ length: 130 }, (_, at) => tapAt(midnight - (at < 110 ? 1 : 0), `A000000${1 + (at % 2)}`)),
  );
  for (const [query, count] of [
    ["", 130],
    [`member=${id}`, 130],
    ["day=2024-07-01", 110],
    ["day=2024-06-30", 0],
  ]) {
    const ids = [];
    for (let after = ""; after !== undefined;) {
      const { taps, next } = await site.desk.get(`/api/history?${query}${after}`);
      ids.push(...taps.map((tap) => tap.id));
      after = next && `&after=${next}`;
    }
    t.deepEqual([ids.length, new Set(ids).size], [count, count], query);
  }
});

test("hub: a refusal is explained by what stands in the member's way", async (t) => {
  const site = await openClub(t);
  const { desk } = site;
  async function why(door, reason, uid = UID) {
    addRecords(site, door, [tapAt(site.hub.now(), uid, reason)]);
    const { taps } = await desk.get(`/api/history?card=${uid}`);
    return Object.values(await desk.get(`/api/history/${taps[0].id}/advice`)).join(" ");
  }
  const path = `/api/members/${await addMember(site, { name: "Ann", groups: [await addGroup(site, "A", { front: "office" })] }, UID)}`;
  t.regex(await why("front", "unknown-card", "A0000009"), /Nobody has been given this card/);
  t.regex(await why("lab", "unknown-card"), /No group of Ann opens lab/);
  t.regex(await why("front", "unknown-card"), /front has yet to hear/);
  t.regex(
    await why("front", "schedule"),
    /outside the hours that Ann has here: office \(Mon-Fri 08:00-18:00\)/,
  );
  t.regex(await why("front", "not-genuine"), /Prepare at a unit/);
  await confirmed(desk.patch, path, { until: "2021-01-01" });
  t.regex(await why("front", "expired"), /last day of Ann was 2021-01-01/);
  await confirmed(desk.patch, path, { suspended: true });
  t.regex(await why("front", "disabled"), /Ann is suspended/);
  await desk.post(`/api/cards/${UID}/revoke`, { lost: true });
  t.regex(await why("front", "disabled"), /reported lost/);
  await t.throwsAsync(why("front", "ok"), { message: /no such refused tap/ });
});
