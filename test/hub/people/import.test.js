import test from "ava";
import { parseCardList } from "#desk/lists/index";
import { MAX_BYTES_IN_PLACE } from "#hub/lists/upload-thread";
import { fixture } from "../../desk/lists/support.js";
import {
  SCHEDULES,
  addGroup,
  addMember,
  confirmed,
  entryOf,
  importFile,
  linesOf,
  listOf,
  openClub,
  preview,
} from "./support.js";

const UNITS = ["front", "lab", "shed", "canteen"];
const allLists = (site) => UNITS.map((unit) => listOf(site, unit));
const members = async ({ admin }) => (await admin.get("/api/members")).members;

test("hub: an import stops at a column that may bar somebody, and shows the columns to choose from", async (t) => {
  const site = await openClub(t);
  const group = await addGroup(site, "Members", { front: null });
  const file =
    "Navn;Fob;Fee;Email\nAnn;A0000001;paid;ann@example.org\nBo;A0000002;open;\nCy;A0000003;paid;\nDi;A0000004;open;\nEd;;paid;";
  const stopped = await preview(site, file);
  t.is(stopped.outcome, undefined);
  t.regex(stopped.problem, /"Fee" is not known.*choose “Works only if paid” or .* or “Leave out” for Fee\.$/);
  t.is(stopped.columns[1].meaning, "uid");
  t.like(stopped.columns[2], { heading: "Fee", meaning: null, values: ["paid", "open"] });

  const query = { column: ["0=name", "2=enabled:paid"], group };
  const shown = await preview(site, file, query);
  t.deepEqual(
    shown.columns.map(({ meaning }) => meaning),
    ["name", "uid", "enabled:paid", "email"],
  );
  t.deepEqual(linesOf(shown.outcome.effect), ["Ann+Cy gains front+Tills"]);
  t.deepEqual(await members(site), []);
  t.like(await importFile(site, file, query), { saved: true, counts: { added: 5 } });
  t.deepEqual(
    listOf(site, "front").map(({ enabled }) => enabled),
    [true, false, true, false],
  );

  const later = await importFile(site, file.replace("02;open", "02;paid"), query);
  t.like(later, { counts: { added: 0, changed: 1, unchanged: 4 } });
  t.deepEqual(linesOf(later.effect), ["Bo gains front+Tills"]);
});

test("hub: a file that cannot be imported whole changes nothing, and says why", async (t) => {
  const site = await openClub(t);
  for (const [file, problem, query] of [
    ["", /empty/],
    ["uid,name\nA0000001,Ann\nnonsense,Bo", /^Row 3: card number "nonsense"/],
    ["uid,name\n12345678,Ann", /could be hex or decimal; set “Card numbers” hex/],
    ["uid,doors\nA0000001,attic", /no door "attic"/],
    ["uid,schedule\nA0000001,never", /schedule "never" does not exist/],
    ["uid,groups,doors\nA0000001,Staff,front", /groups, and also doors/],
    ["uid,name,groups\nA0000001,Ann,a\nA0000001,Ann,b", /^Row 3: this card is also in an earlier row/],
    ["uid,groups\nA0000001,a\nA0000001,b", /^Row 3: this card is also in an earlier row/],
    ["uid,name,groups,access groups\nA0000001,Ann,a,b", /"access groups" is not known/],
    ["uid,name,hub status\nA0000001,Ann,gone", /status "gone"/],
    ["uid,name,email\nA0000001,Ann,lost", /says "lost", but the card would work/],
    ["uid,name\n", /every card would be switched off/, { others: "off" }],
  ])
    t.regex((await preview(site, file, query)).problem, problem);
  t.deepEqual(await members(site), []);
});

test("hub: the desk's own sample files give the hub the same cards", async (t) => {
  for (const name of ["members.csv", "esp-rfid-users.json"]) {
    const site = await openClub(t, { plan: { schedules: { ...SCHEDULES, night: [], cleaners: [] } } });
    const { cards } = parseCardList(fixture(name), { zone: site.hub.site.settings.zone });
    await importFile(site, fixture(name));
    t.deepEqual(listOf(site, "canteen"), cards, name);
  }
});

test("hub: an export imports unchanged, into the same hub and into a new one", async (t) => {
  const open = async () => {
    const site = await openClub(t);
    const groups = [
      await addGroup(site, "=Staff, all", { front: "office" }),
      await addGroup(site, "Lab", { front: "weekend", lab: null }),
    ];
    return { ...site, groups };
  };
  const site = await open();
  const { admin, groups } = site;
  await addMember(
    site,
    { name: "=1+1", number: "007", email: "+a@example.org", groups, until: "2040-01-31" },
    "00123456",
    "12E45678",
  );
  await addMember(site, { name: "Kim Lee", groups: [groups[0]] }, "A0000001");
  await addMember(site, { name: "Kim Lee", groups: [groups[0]] }, "A0000002", "A0000003");
  await addMember(site, { name: 'Zoë "No card"', number: "AB123456", from: "2039-01-01" });
  await addMember(site, { name: "张伟", groups, suspended: true }, "A0000004", "A0000005");
  await admin.delete(`/api/members/${await addMember(site, { name: "Gone" }, "A0000006")}`);
  for (const uid of ["A0000003", "A0000005", "A0000007"])
    await admin.post(`/api/cards/${uid}/revoke`, { lost: true });

  const file = await admin.get("/api/members.csv");
  t.false(/(^|,)[=+]/m.test(file));
  const again = await importFile(site, file, { others: "off" });
  t.like(again, { counts: { added: 0, changed: 0, unchanged: 5, switchedOff: 0 } });
  t.deepEqual([again.effect.lines, again.effect.notes, again.warnings], [[], [], []]);

  t.like(await importFile(site, file.replaceAll("Lab", "LAB").normalize("NFD")), { counts: { changed: 0 } });

  const fresh = await open();
  await importFile(fresh, file);
  t.is(await fresh.admin.get("/api/members.csv"), file);
  t.deepEqual(allLists(fresh), allLists(site));
  t.throws(
    () => parseCardList(Buffer.from(file), { doors: UNITS }),
    { message: /access groups/ },
    "the command line must not ignore the groups",
  );
});

test("hub: an old spreadsheet undoes no revocation, suspension or removal, under any name", async (t) => {
  const site = await openClub(t);
  const file = "uid,name,doors\nA0000001,Ann,front\nA0000002,Bo,front\nA0000003,Cy,front";
  await importFile(site, file);
  await site.admin.post("/api/cards/A0000001/revoke", { lost: true });
  await confirmed(site.admin.patch, "/api/members/2", { suspended: true });
  await site.admin.delete("/api/members/3");
  const before = allLists(site);
  for (const text of [file, file.replace(/,(Ann|Bo|Cy),/g, ",$1 Smith,")]) {
    const { effect, counts } = await importFile(site, text);
    t.deepEqual([allLists(site), counts.added], [before, 0]);
    t.regex(effect.notes.join(), /stay barred: A0000001/);
  }
});

test("hub: a card under a new name passes on without its former holder's groups", async (t) => {
  const site = await openClub(t);
  const groups = [await addGroup(site, "Lab", { lab: null })];
  await addMember(site, { name: "Ann Smith", number: "7", groups }, "A0000001");
  await addMember(site, { name: "Cy Jones", groups }, "A0000002");
  t.like(await importFile(site, "uid,name,member number\nA0000001,Ann Brown,7\nA0000002,Jones Cy,"), {
    counts: { added: 0, changed: 2 },
  });
  const { effect } = await importFile(site, "uid,name\nA0000001,Ben Brown");
  t.deepEqual(effect.notes, ["Cards pass to somebody else: from Ann Brown to Ben Brown."]);
  t.is(entryOf(site, "lab", "A0000001"), undefined);
  t.like(await importFile(site, "uid,name\nA0000001,Ben Brown", { others: "off" }), {
    counts: { switchedOff: 1 },
  });
  t.false(entryOf(site, "lab", "A0000002").enabled);
});

test("hub: a column for one door leaves the other doors, and an absent column leaves the dates", async (t) => {
  const site = await openClub(t);
  const groups = [
    await addGroup(site, "Both", { front: "office", lab: null }),
    await addGroup(site, "Shed", { shed: null }),
  ];
  await addMember(site, { name: "Ann", groups, until: "2040-01-01" }, "A0000001");
  const { effect } = await importFile(site, "uid,name,lab\nA0000001,Ann,no");
  t.deepEqual(linesOf(effect), ["Ann loses lab"]);
  t.deepEqual(
    (await members(site))[0].groups.map(({ name }) => name),
    ["Shed", "front (office)"],
  );
  t.deepEqual(linesOf((await importFile(site, "uid,name,until\nA0000001,Ann,")).effect), [
    "Ann more front",
    "Ann more shed+Tills",
  ]);
});

test("hub: a unit's own export grants no door by its empty column of schedules", async (t) => {
  const site = await openClub(t);
  const group = await addGroup(site, "Front", { front: null });
  const { effect } = await importFile(
    site,
    "uid,name,enabled,schedule,from,until,unbound\nA0000001,Ann,yes,,,,",
    { group },
  );
  t.deepEqual(linesOf(effect), ["Ann gains front+Tills"]);
});

test("hub: a long spreadsheet, which a thread reads, is imported or refused as a short one is", async (t) => {
  const site = await openClub(t);
  const uidOf = (at) => (0xa0000000 + at).toString(16).toUpperCase();
  const rows = Array.from({ length: 1100 }, (_, at) => `Zoë ${at},z${at}@example.org,Choir,${uidOf(at)}`);
  const file = ["name,email,groups,uid", ...rows].join("\n");
  t.true(file.length > MAX_BYTES_IN_PLACE);

  const [bad, good] = await Promise.all([preview(site, `${file}\nBo,,,${uidOf(0)}`), preview(site, file)]);
  t.regex(bad.problem, /^Row 1102: card number A0000000 is also in row 2/);
  t.deepEqual([bad.rows, bad.columns[2].meaning], [1101, "groups"]);
  t.like(good.outcome, { saved: false, givesRights: true, counts: { added: 1100 } });

  t.like(await importFile(site, file), { saved: true, counts: { added: 1100 } });
  const short = ["name,email,groups,uid", rows[0], rows[1099]].join("\n");
  t.like(await preview(site, short), { outcome: { counts: { unchanged: 2 } } });
  const { entries } = await site.admin.get("/api/audit?search=Imported");
  t.like(entries, [
    { who: "Ada", text: "Imported a spreadsheet: 1100 members added, 0 changed, 0 cards switched off" },
  ]);
  t.is(entries.length, 1);
});
