import test from "ava";
import { addGroup, addMember, confirmed, entryOf, linesOf, listOf, openClub } from "./support.js";

const [UID, SPARE] = ["1BEC07EC", "A0000002"];

async function withZoe(t) {
  const site = await openClub(t);
  const groups = [await addGroup(site, "Staff", { front: null })];
  const id = await addMember(
    site,
    { name: "Zoë Müller", number: "17", email: "zoe@example.org", groups },
    UID,
    SPARE,
  );
  return { ...site, groups, id, path: `/api/members/${id}` };
}

test("hub: a member is found by name, number, email and any spelling of a card", async (t) => {
  const site = await withZoe(t);
  await addMember(site, { name: "100% O'Brien_" });
  const found = async (search) =>
    (await site.desk.get(`/api/members?${new URLSearchParams({ search })}`)).members.map(({ name }) => name);
  for (const search of [
    "muller zoe",
    "ZOË",
    "17",
    "zoe@example",
    "1b:ec:07:ec",
    "EC07EC1B",
    "0468453356",
    "3959942171",
    "236,02028",
    "1bec7ec",
    "1BEC",
  ])
    t.deepEqual(await found(search), ["Zoë Müller"], search);
  t.deepEqual(await found("o'brien"), ["100% O'Brien_"]);
  for (const search of ["%", "_", "' OR 1=1 --", "A0000003"]) t.deepEqual(await found(search), [], search);
});

test("hub: pages of members hold each once, also among namesakes", async (t) => {
  const rows = Array.from(
    { length: 120 },
    (_, at) => `A0000${100 + at},${at % 2 ? "Ann" : "Bo"},${2040 + (at >> 1)}-01-01`,
  );
  const { desk } = await openClub(t, { list: ["uid,name,until", ...rows].join("\n") });
  const seen = [];
  for (let after = ""; after !== undefined;) {
    const { members, next, total } = await desk.get(`/api/members?${after}`);
    t.is(total, 120);
    seen.push(...members);
    after = next && `after=${next}`;
  }
  t.is(new Set(seen.map(({ id }) => id)).size, 120);
  t.deepEqual(
    seen.map(({ name }) => name),
    [...Array(60).fill("Ann"), ...Array(60).fill("Bo")],
  );
});

test("hub: suspending bars all of a member's cards, and ending it leaves a lost one barred", async (t) => {
  const site = await withZoe(t);
  const works = (unit) => listOf(site, unit).map(({ enabled }) => enabled);
  const { effect } = await confirmed(site.desk.patch, site.path, { suspended: true });
  t.deepEqual(linesOf(effect), ["Zoë Müller loses front+Tills"]);
  t.deepEqual(
    [works("front"), works("canteen")],
    [
      [false, false],
      [false, false],
    ],
  );
  await site.desk.post(`/api/cards/${UID}/revoke`, { lost: true });
  await confirmed(site.desk.patch, site.path, { suspended: false });
  t.deepEqual([works("front"), works("canteen"), works("lab")], [[false, true], [false, true], [false]]);
  await site.desk.post(`/api/cards/${UID}/restore`);
  t.deepEqual([works("front"), works("lab")], [[true, true], []]);
});

test("hub: a removed member's cards stay barred at doors and tills, without a name", async (t) => {
  const site = await withZoe(t);
  await site.desk.delete(site.path);
  for (const unit of ["front", "canteen"])
    t.deepEqual(entryOf(site, unit, UID), { uid: UID, name: "", enabled: false });
  t.like(await site.desk.get(`/api/members?search=${UID}`), { total: 0, looseCards: [UID] });
  t.like(await site.desk.get("/api/members?show=removed"), { members: [{ standing: "removed" }] });
  await t.throwsAsync(site.desk.post(`/api/cards/${UID}/restore`), { message: /Nobody holds/ });
  await t.throwsAsync(site.desk.post(`${site.path}/cards`, { uid: "A0000009" }), {
    message: /Bring them back/,
  });
  await site.desk.patch(site.path, {});
  t.like(await site.desk.get(site.path), { standing: "current", formerCards: [UID, SPARE] });
});

test("hub: somebody else's card, or a barred one, is handed out only when that is meant", async (t) => {
  const site = await withZoe(t);
  const path = `/api/members/${await addMember(site, { name: "Bo" })}/cards`;
  await t.throwsAsync(site.desk.post(path, { uid: UID }), { message: /belongs to Zoë Müller/ });
  await site.desk.post("/api/cards/A0000009/revoke", { lost: true });
  await t.throwsAsync(site.desk.post(path, { uid: "A0000009" }), {
    message: /no holder, and was reported lost/,
  });
  await t.throwsAsync(site.desk.post(path, { uid: "88123456" }), { message: /7-byte/ });
  await site.desk.post(path, { uid: UID.toLowerCase(), takeOver: true });
  t.is(entryOf(site, "front", UID), undefined);
  t.like(await site.desk.get(`/api/cards/${UID}`), {
    holder: { name: "Bo" },
    formerHolders: [{ name: "Zoë Müller" }],
  });
});

test("hub: a typed number gives each card that it could be, and a Wiegand number none", async (t) => {
  const { desk } = await withZoe(t);
  const readings = async (text) => (await desk.get(`/api/card-numbers?text=${text}`)).readings;
  t.deepEqual(await readings("3959942171"), [
    { uid: "EC07EC1B", form: "decimal", seen: false },
    { uid: UID, form: "decimal-reversed", seen: true },
  ]);
  t.deepEqual(await readings("236,02028"), []);
});

test("hub: a member's bad details are refused at their field", async (t) => {
  const { desk, path } = await withZoe(t);
  for (const [body, field] of [
    [{ name: "张".repeat(33) }, "name"],
    [{ name: " " }, "name"],
    [{ name: "Bo", number: "17" }, "number"],
    [{ name: "Bo", from: "2030-02-01", until: "2030-01-01" }, "until"],
    [{ name: "Bo", until: "soon" }, "until"],
  ])
    t.like(await desk.send("POST", "/api/members", body), { body: { field } });
  t.is((await desk.send("PATCH", path, { untill: "2030-01-01" })).status, 400);
  t.is((await desk.get("/api/members")).total, 1);
});
