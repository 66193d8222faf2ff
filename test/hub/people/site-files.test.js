import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import fc from "fast-check";
import { formatCardList, partFor } from "#desk/lists/index";
import { cardsOfSite } from "#desk/site/list-file";
import { readSite } from "#desk/site/site";
import { UnitFlash } from "#desk/site/unit-flash";
import { readFlashFolder } from "#desk/site/unit-folder";
import { wicket } from "../../support/command.js";
import { until } from "../support/hub.js";
import {
  SCHEDULES,
  addGroup,
  addMember,
  calendarOf,
  confirmed,
  editPlan,
  entryOf,
  linesOf,
  listOf,
  openClub,
} from "./support.js";

const EDITS = "/api/site-files/edits";
const listPath = ({ folder }) => join(folder, "cards.csv");

/** Each unit's list as the command line works it out from the site's files, and as the hub does. */
function bothWays(site, cards = cardsOfSite(readSite(site.folder))) {
  const { units } = readSite(site.folder);
  return [
    units.map(({ name }) => listOf(site, name)),
    units.map(({ name, settings: { mode } }) => partFor(cards, { name, mode })),
  ];
}

const optional = (values) => fc.constantFrom(undefined, undefined, ...values);
const schedule = optional(Object.keys(SCHEDULES));
const card = fc.record({
  name: fc.constantFrom("", "Ann", "Ann", "ann", "Bo Li", "Li Bo", " =x "),
  enabled: fc.constantFrom(true, true, false),
  schedule,
  from: optional(["2020-01-01"]),
  until: optional(["2021-01-01", "2040-01-01"]),
  unbound: optional([true]),
  doors: fc
    .subarray(["front", "lab", "shed"])
    .chain((doors) => fc.tuple(...doors.map((door) => fc.record({ door: fc.constant(door), schedule })))),
});

for (const byDoor of [true, false])
  test(`hub: each unit gets exactly what it got from a list ${byDoor ? "with" : "without"} rights by door`, async (t) => {
    const cards = fc
      .sample(card, { seed: 15, numRuns: 300 })
      .map((it, at) => ({ ...it, uid: `A0000${100 + at}`, doors: byDoor ? it.doors : undefined }));
    const list = formatCardList(cards);
    let site = await openClub(t, { list, plan: { holidays: ["2040-12-25"] } });
    writeFileSync(listPath(site), list);
    const before = cardsOfSite(readSite(site.folder));
    t.deepEqual(...bothWays(site, before));
    t.deepEqual(calendarOf(site).holidays, ["2040-12-25"]);
    t.deepEqual(
      calendarOf(site).schedules.map(({ name, spans }) => [
        name,
        spans.map(({ days, hours }) => `${days} ${hours}`),
      ]),
      Object.entries(SCHEDULES),
    );
    t.true((await site.admin.get("/api/groups")).groups.length <= 15);

    await site.admin.delete(EDITS);
    site = await site.restart();
    t.deepEqual(...bothWays(site, before));
    t.deepEqual(bothWays(site)[1], bothWays(site, before)[1], "what the hub writes back says the same");
  });

test("hub: an image from the command line has the hub's changes, combined hours too", async (t) => {
  const site = await openClub(t);
  const groups = [
    await addGroup(site, "A", { front: "office" }),
    await addGroup(site, "B", { "*": "weekend" }),
  ];
  await addMember(site, { name: "Ann", groups }, "A0000001", "A0000002");
  await addMember(site, { name: "Bo" }, "A0000003");
  await site.admin.post("/api/cards/A0000002/revoke", { lost: true });
  t.deepEqual(...bothWays(site));
  const { stderr } = await wicket(["image", "front"], { cwd: site.folder });
  t.notRegex(stderr, /hub/);
  t.deepEqual(
    new UnitFlash(readFlashFolder(join(site.folder, "images/front"))).cards(),
    listOf(site, "front"),
  );
});

test("hub: a stale cards.csv is not overwritten, not applied, and lets no barred card in", async (t) => {
  const stale = "uid,name\nA0000001,Ann\nA0000002,Bo\n";
  const site = await openClub(t, { list: stale });
  await site.admin.post("/api/cards/A0000001/revoke", { lost: true });
  const edited = `${stale}A0000003,Cy\n`;
  writeFileSync(listPath(site), edited);
  await site.admin.post("/api/cards/A0000009/revoke", { lost: true });
  t.is(readFileSync(listPath(site), "utf8"), edited);
  t.is(entryOf(site, "front", "A0000003"), undefined);
  t.like(await site.desk.get("/api/site-files"), { listEdited: true, calendarEdited: false });

  const { stderr } = await wicket(["image", "canteen"], { cwd: site.folder });
  t.regex(stderr, /differs from the hub's list; the hub has barred 2 cards/);
  const imaged = new UnitFlash(readFlashFolder(join(site.folder, "images/canteen"))).cards();
  t.deepEqual(
    imaged.map(({ enabled }) => enabled),
    [false, true, true, false],
  );

  const { effect } = await confirmed(site.admin.post, EDITS);
  t.deepEqual(linesOf(effect), ["Cy gains front+lab+shed+Tills"]);
  t.false(entryOf(site, "front", "A0000001").enabled);
  t.like(await site.desk.get("/api/site-files"), { listEdited: false });
  t.deepEqual(...bothWays(site));
});

test("hub: an import on the command line says that it waits for a review, which can discard it", async (t) => {
  const site = await openClub(t, { list: "uid,name\nA0000001,Ann\n" });
  const own = readFileSync(listPath(site), "utf8");
  writeFileSync(join(site.folder, "new.csv"), "uid,name\nA0000002,Bo\n");
  t.regex((await wicket(["list", "import", "new.csv"], { cwd: site.folder })).stderr, /a hub runs this site/);
  t.deepEqual(linesOf((await site.admin.post(EDITS)).effect), [
    "Bo gains front+lab+shed+Tills",
    "Ann loses front+lab+shed+Tills",
  ]);
  await site.admin.delete(EDITS);
  t.is(readFileSync(listPath(site), "utf8"), own);
});

test("hub: a schedule that is added to site.json is taken in, and one that is changed waits for a review", async (t) => {
  let site = await openClub(t, { list: "uid,name,schedule\nA0000001,Ann,office\n" });
  site.hub.changeSite((plan) => (plan.schedules.night = ["Fri 22:00-06:00"]));
  await until(() => calendarOf(site).schedules.length === 4);
  site = await site.restart({}, () =>
    editPlan(site.folder, (plan) => (plan.schedules.office = ["Mon-Sun 08:00-18:00"])),
  );
  t.is(calendarOf(site).schedules[0].spans[0].days, "Mon-Fri");
  t.like(await site.admin.get("/api/site-files"), { calendarEdited: true });
  t.deepEqual(linesOf((await confirmed(site.admin.post, EDITS)).effect), ["Ann more front+lab+shed+Tills"]);
  t.is(calendarOf(site).schedules[0].spans[0].days, "Mon-Sun");
});

test("hub: while the site's first list cannot be read, units are given none, and the file stays", async (t) => {
  const broken = "uid,name\nA0000001,Ann\nnonsense,Bo\n";
  const site = await openClub(t, { list: broken });
  t.is(listOf(site, "front"), undefined);
  const { takenIn, problem } = await site.admin.get("/api/site-files");
  t.false(takenIn);
  t.regex(problem, /row 3/);
  await t.throwsAsync(addMember(site, { name: "Cy" }), { message: /not been taken in/ });
  await t.throwsAsync(site.admin.delete(EDITS), { message: /no list of its own/ });
  t.is(readFileSync(listPath(site), "utf8"), broken);

  writeFileSync(listPath(site), broken.replace("nonsense", "A0000002"));
  await confirmed(site.admin.post, EDITS);
  t.is(listOf(site, "front").length, 2);
});

test("hub: a cards.csv with columns that the hub does not keep is copied before it is rewritten", async (t) => {
  const list = "uid,name,phone\nA0000001,Ann,555 0100\n";
  const site = await openClub(t, { list });
  const kept = join(site.folder, "earlier-lists");
  t.deepEqual(
    readdirSync(kept).map((name) => readFileSync(join(kept, name), "utf8")),
    [list],
  );
  t.regex((await site.admin.post("/api/members/1/erase")).problems[0], /earlier-lists may hold the name/);
});

test("hub: a long list is written back in pages, and the command line keeps a new revocation meanwhile", async (t) => {
  const rows = Array.from(
    { length: 3000 },
    (_, at) => `A000${1000 + at},M ${at},${at % 2 ? "front" : "lab"}`,
  );
  const site = await openClub(t, { list: ["uid,name,doors", ...rows].join("\n") });
  await site.admin.post("/api/cards/A0003999/revoke", { lost: false });
  t.false(cardsOfSite(readSite(site.folder)).at(-1).enabled);
  await until(() => readFileSync(listPath(site), "utf8").includes("A0003999,M 2999,no"));
  const warnings = [];
  t.deepEqual(
    ...bothWays(site, cardsOfSite(readSite(site.folder), { onWarning: (it) => warnings.push(it) })),
  );
  t.deepEqual(warnings, []);
});
