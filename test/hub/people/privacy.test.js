import { appendFileSync, readFileSync, readdirSync } from "node:fs";
import { join, relative } from "node:path";
import test from "ava";
import { UnitFlash } from "#desk/site/unit-flash";
import { readFlashFolder } from "#desk/site/unit-folder";
import { booksService } from "#hub/books/books";
import { retentionService } from "#hub/privacy/retention";
import { wicket } from "../../support/command.js";
import {
  addGroup,
  addMember,
  addRecords,
  confirmed,
  entryOf,
  importFile,
  openClub,
  tapAt,
} from "./support.js";

const UID = "A0000001";
const DAY = 86_400;

function filesHolding({ folder }, text) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((it) => it.isFile())
    .map((it) => join(it.parentPath, it.name))
    .filter((path) => readFileSync(path).toString("latin1").toLowerCase().includes(text))
    .map((path) => relative(folder, path));
}

const topUp = (time) => {
  const shared = { time: new Date(time * 1000).toISOString(), till: 1, uid: UID, kind: "topup", amount: 500 };
  const found = { foundBalance: 0, foundCounter: 1, foundTill: 0 };
  return [
    { ...shared, ...found, type: "intent", delta: 500 },
    {
      ...shared,
      ...found,
      type: "payment",
      outcome: "done",
      intent: 1,
      change: 500,
      balance: 500,
      counter: 2,
    },
  ];
};
const recordsOf = ({ hub }, type) => hub.db.all("SELECT * FROM records WHERE type = ?", type);

test("hub: an erased person leaves every file of the site, and the records of money stay", async (t) => {
  const site = await openClub(t);
  const { admin, hub } = site;
  const groups = [await addGroup(site, "All", { "*": null })];
  const id = await addMember(
    site,
    { name: "Quirina Xylander", email: "qxmail@example.org", number: "qx4711", groups },
    UID,
  );
  await wicket(["image", "front"], { cwd: site.folder });
  await confirmed(admin.patch, `/api/members/${id}`, { name: "Quirina Zwicknagel" });
  await addMember(site, { name: "Bo", groups }, "A0000002");
  addRecords(site, "front", [tapAt(hub.now() - 9, UID), tapAt(hub.now() - 8, "A0000002")]);
  addRecords(site, "canteen", topUp(hub.now() - 5));
  const payments = recordsOf(site, "payment");
  const { totals } = await hub.service(booksService).current();
  t.true(
    ["cards.csv", join("images", "front", "cards.bin")].every((it) =>
      filesHolding(site, "quirina").includes(it),
    ),
  );
  t.true(filesHolding(site, "qxmail").some((it) => it.includes("hub.db")));

  t.deepEqual(await admin.post(`/api/members/${id}/erase`), { doorRecords: 1, cards: [UID], problems: [] });
  for (const text of ["quirina", "xylander", "zwicknagel", "qxmail", "qx4711"])
    t.deepEqual(filesHolding(site, text), [], text);
  t.deepEqual(recordsOf(site, "payment"), payments);
  t.deepEqual(
    (await admin.get("/api/history")).taps.map(({ member }) => member.name),
    ["Bo"],
  );
  const revoked = { uid: UID, name: "", enabled: false };
  t.deepEqual(entryOf(site, "canteen", UID), revoked);
  t.deepEqual(new UnitFlash(readFlashFolder(join(site.folder, "images/front"))).cards(), [revoked]);
  t.like((await admin.get("/api/audit")).entries[0], { who: "Ada", text: "Erased a person" });
  t.deepEqual([hub.db.value("PRAGMA foreign_keys"), hub.db.all("PRAGMA foreign_key_check")], [1, []]);
  const books = await (await site.restart()).hub.service(booksService).current();
  t.like(books, { balanced: true, totals: { ...totals, topups: 500 } });
});

test("hub: an image loses the earlier name of a member who was removed before being erased", async (t) => {
  const site = await openClub(t);
  const groups = [await addGroup(site, "All", { "*": null })];
  const id = await addMember(site, { name: "Quirina Xylander", groups }, UID);
  await wicket(["image", "front"], { cwd: site.folder });
  await confirmed(site.admin.patch, `/api/members/${id}`, { name: "Quirina Zwicknagel" });
  await site.admin.delete(`/api/members/${id}`);
  await site.admin.post(`/api/members/${id}/erase`);
  t.deepEqual(filesHolding(site, "quirina"), []);
});

test("hub: no stale copy of an erased name stays in a page of the database", async (t) => {
  const site = await openClub(t);
  const nameOf = (at) => `p${(at * 7919) % 1000}q${at}end`;
  const file = (pad) =>
    [
      "uid,name,email",
      ...Array.from(
        { length: 600 },
        (_, at) => `A000${1000 + at},${nameOf(at)},${"x".repeat((at * pad) % 90)}`,
      ),
    ].join("\n");
  // Rows that grow and shrink make SQLite move their neighbours from page to page.
  for (const pad of [0, 37, 11]) await importFile(site, file(pad));
  const copies = (bytes, at) => bytes.split(nameOf(at)).length - 1;
  const database = () => (site.hub.db.checkpoint(), readFileSync(site.hub.db.path, "latin1"));
  const bytes = database();
  // The row has the name and its search text, and one index has that again.
  const stale = Array.from({ length: 600 }, (_, at) => at).filter((at) => copies(bytes, at) > 3);
  t.true(stale.length > 0, "the test needs names of which SQLite has left a copy");
  const erased = stale.filter((_, at) => at % Math.ceil(stale.length / 10) === 0);
  for (const at of erased) {
    await site.admin.post(`/api/members/${at + 1}/erase`);
    t.is(copies(database(), at), 0);
  }
  t.is((await site.admin.get("/api/members")).total, 600 - erased.length);
});

test("hub: erasing leaves the taps of a card's next holder, and waits for a review of an edited cards.csv", async (t) => {
  const site = await openClub(t);
  const { admin, hub } = site;
  const [ann, bo] = [await addMember(site, { name: "Ann" }, UID), await addMember(site, { name: "Bo" })];
  const early = hub.now() - 60;
  await admin.post(`/api/members/${bo}/cards`, { uid: UID, takeOver: true });
  addRecords(site, "front", [tapAt(early, UID), tapAt(hub.now() + 60, UID)]);
  appendFileSync(join(site.folder, "cards.csv"), "\r\n");
  await t.throwsAsync(admin.post(`/api/members/${ann}/erase`), { message: /Review it first/ });
  await admin.delete("/api/site-files/edits");
  t.like(await admin.post(`/api/members/${ann}/erase`), { doorRecords: 1 });
  t.like(await admin.get(`/api/history?card=${UID}`), { taps: { length: 1, 0: { member: { name: "Bo" } } } });
  t.true(entryOf(site, "canteen", UID).enabled);
});

test("hub: door records go once they are too old, also after a restart, and a till's never do", async (t) => {
  let site = await openClub(t);
  const now = site.hub.now();
  const old = Array.from({ length: 1200 }, () => tapAt(now - 31 * DAY, UID));
  addRecords(site, "front", [...old, tapAt(now - 29 * DAY, UID)]);
  addRecords(site, "canteen", topUp(now - 400 * DAY));
  const left = async () => {
    await site.hub.service(retentionService).sweep();
    return ["access", "payment"].map((type) => recordsOf(site, type).length);
  };
  t.deepEqual(await left(), [1201, 1]);
  await t.throwsAsync(site.admin.put("/api/privacy", { doorRecordDays: 0 }));
  await site.admin.put("/api/privacy", { doorRecordDays: 30 });
  t.deepEqual(await left(), [1, 1]);
  site.clock.advance(2 * DAY);
  site = await site.restart();
  t.deepEqual(await left(), [0, 1]);
  t.deepEqual(await site.admin.get("/api/privacy"), { doorRecordDays: 30, oldestTap: null });
});
