/** Lists as a club has them before it has cards, and advice that needs no command line. */

import test from "ava";
import { parseCardList } from "#desk/lists/index";
import { addMember, importFile, openClub, preview } from "./support.js";

const membersOf = async ({ admin }) =>
  (await admin.get("/api/members")).members.map(({ name, number, cards }) =>
    [name, number, ...cards.map(({ uid }) => uid)].join(),
  );

test("hub: a list with no cards adds its people once, and takes nobody's card", async (t) => {
  const site = await openClub(t);
  await addMember(site, { name: "Ann Able" }, "1BEC07EC");
  const file = "Our members\nFirst name;Last name;Member number\nAnn;Able;7\nBo;Baker;20270001\n;;Total";
  const { warnings } = await importFile(site, file);
  t.true(warnings.includes("Left out, for having neither a name nor a card: row 5."));
  for (const again of [file, "Name\nAnn Able\nBo Baker", "Name,Card\nAnn Able,\nBo Baker,"])
    t.like(await importFile(site, again), { counts: { added: 0, changed: 0, unchanged: 2 } }, again);
  t.deepEqual(await membersOf(site), ["Ann Able,7,1BEC07EC", "Bo Baker,20270001"]);
  t.throws(() => parseCardList(Buffer.from(file)), { message: /UID/ }, "the command line needs cards");
});

test("hub: a list is not taken for one without cards if it seems to have some", async (t) => {
  const site = await openClub(t);
  for (const [file, problem, query] of [
    ["Name,Transponder\nAnn,1BEC07EC", /choose “Card number” for Transponder/],
    ["Name,Card\nAnn,04A1B2C3D4E580", /has 7 bytes/],
    ["Name,ID\nAnn,20270001", /choose “Member number” for it/],
    ["Name\nAnn", /every card would be switched off/, { others: "off" }],
  ])
    t.regex((await preview(site, file, query)).problem, problem);
});

test("hub: an import's advice can be followed in the console", async (t) => {
  const site = await openClub(t);
  for (const [file, advice] of [
    ["uid,doors\nA0000001,garage", /add it under “Doors and tills”/],
    ["uid,schedule\nA0000001,nights", /make it under “Schedules”/],
    [
      "uid,Loft,Garage\nA0000001,Y,N\nA0000002,N,N",
      /Loft\. Column "Garage".*Garage\. If a column stands for a door/,
    ],
    ["%PDF\n\0\0\0x", /^This is no spreadsheet/],
  ])
    t.regex((await preview(site, file)).problem, advice);

  const unknown = "Jäsen;Kaupunki\nAino;Turku";
  t.regex((await preview(site, unknown)).problem, /choose “Name” or “Card number”/);
  t.like(await importFile(site, unknown, { column: "0=name" }), { counts: { added: 1 } });

  const wiegand = "name,facility code,card number\nAnn,236,2028";
  t.regex((await preview(site, wiegand)).problem, /import the names without these numbers/);
  t.like(await importFile(site, wiegand, { column: ["1=ignore", "2=ignore"] }), { counts: { added: 1 } });

  const list = [{ uid: "a1b2c3d4", username: "Bo", acctype: 1, validuntil: 1_500_000_000 }];
  const backup = JSON.stringify({ type: "esp-rfid-userbackup", list });
  t.regex((await importFile(site, backup)).warnings.join(), /set “Dates in the backup” to “Leave them out”/);
  await importFile(site, backup, { backupDates: "ignore" });
  t.like((await site.admin.get("/api/members?search=bo")).members, [{ standing: "current" }]);
});
