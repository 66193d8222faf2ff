import test from "ava";
import { accessService } from "#hub/groups/access";
import { giveCard } from "#hub/members/cards";
import { addMember as insertMember } from "#hub/members/members";
import { unitsService } from "#hub/units/units";
import {
  addGroup,
  addMember,
  calendarOf,
  confirmed,
  entryOf,
  groupBody,
  linesOf,
  listOf,
  openClub,
} from "./support.js";

const UID = "A0000001";

test("hub: a member of several groups gets the union of their hours, and no more", async (t) => {
  const site = await openClub(t);
  const groups = [
    await addGroup(site, "Staff", { front: "office", lab: "office", shed: "office" }),
    await addGroup(site, "Rowers", { front: "weekend", lab: "long", shed: null }),
  ];
  await addMember(site, { name: "Ann", groups }, UID);
  t.deepEqual(
    ["front", "lab", "shed", "canteen"].map((unit) => entryOf(site, unit, UID).schedule),
    ["office+weekend", "long", undefined, undefined],
  );
  t.deepEqual(calendarOf(site).schedules.at(-1), {
    name: "office+weekend",
    spans: [
      { days: "Mon-Fri", hours: "08:00-18:00" },
      { days: "Sat,Sun,Hol", hours: "10:00-16:00" },
    ],
  });
});

test("hub: a change is saved only with the digest of its present effect", async (t) => {
  const site = await openClub(t);
  const id = await addGroup(site, "Staff", { front: null, lab: "long" });
  await addMember(site, { name: "Ann", groups: [id] }, UID);
  const [path, body] = [`/api/groups/${id}`, groupBody("Staff", { lab: "office", shed: null })];
  const shown = await site.admin.put(path, body);
  t.deepEqual(linesOf(shown.effect), ["Ann gains shed", "Ann less lab", "Ann loses front"]);
  t.like(shown, { saved: false, effect: { gaining: 1, losing: 1 } });

  await addMember(site, { name: "Bo", groups: [id] }, "A0000002");
  const again = await site.admin.put(`${path}?confirm=${shown.effect.digest}`, body);
  t.false(again.saved);
  t.deepEqual(listOf(site, "shed"), []);
  t.false((await site.admin.get("/api/audit")).entries.some(({ text }) => text.includes("shed")));
  t.true((await site.admin.put(`${path}?confirm=${again.effect.digest}`, body)).saved);
  t.is(listOf(site, "shed").length, 2);

  const deleted = await confirmed(site.admin.delete, path);
  t.deepEqual(linesOf(deleted.effect), ["Ann+Bo loses lab", "Ann+Bo loses shed"]);
  t.deepEqual((await site.admin.get("/api/members/1")).groups, []);
});

test("hub: editing the schedule by which a door stands unlocked says so", async (t) => {
  const site = await openClub(t, { plan: { doors: { front: { unlockSchedule: "office" } } } });
  const { saved, effect } = await site.admin.put("/api/schedules/office", { spans: ["Mon-Sat 08:00-18:00"] });
  t.false(saved);
  t.regex(effect.notes[0], /front stands unlocked.*open to everybody longer/);
  await t.throwsAsync(site.admin.delete("/api/schedules/office"), {
    message: /front stands unlocked by office/,
  });
});

test("hub: bad groups, schedules and holidays are refused with their cause", async (t) => {
  const site = await openClub(t);
  const { admin } = site;
  await addGroup(site, "Staff", { front: "office" });
  const dates = Array.from({ length: 101 }, (_, year) => `${2030 + year}-01-01`);
  for (const [attempt, message] of [
    [() => addGroup(site, "staff", {}), /There is a group staff already/],
    [() => addGroup(site, "a;b", {}), /semicolon/],
    [() => addGroup(site, "X", { canteen: null }), /no door canteen/],
    [() => addGroup(site, "X", { front: "never" }), /no schedule never/],
    [() => admin.delete("/api/schedules/office"), /granted to Staff/],
    [() => admin.put("/api/schedules/a+b", { spans: [] }), /Leave out the \+/],
    [() => admin.put("/api/schedules/x", { spans: ["Mon 09:00-09:00"] }), /never or always/],
    [() => admin.put("/api/schedules/x", { spans: Array(15).fill("Mon 09:00-10:00") }), /15 periods/],
    [() => admin.put("/api/holidays", { holidays: ["2030-02-30"] }), /days 01 to 28/],
    [() => admin.put("/api/holidays", { holidays: dates }), /holds 100 holidays/],
    [() => admin.post("/api/members", { name: "Ann", groups: [99] }), /group does not exist/],
  ])
    await t.throwsAsync(attempt, { message });
  t.is((await admin.get("/api/groups")).groups.length, 1);
});

const quarterHours = (count, minute) =>
  Array.from({ length: count }, (_, hour) => `Mon-Sun ${hour + 10}:${minute}-${hour + 10}:${minute + 5}`);

test("hub: a combination of hours that a unit could not hold is refused, and nothing is saved", async (t) => {
  const schedules = { early: quarterHours(8, 10), late: quarterHours(8, 30), day: ["Hol 01:00-02:00"] };
  const site = await openClub(t, { plan: { schedules } });
  const [early, late, day] = await Promise.all(
    Object.keys(schedules).map((it) => addGroup(site, it, { front: it })),
  );
  const path = `/api/members/${await addMember(site, { name: "Ann", groups: [early] }, UID)}`;
  await t.throwsAsync(site.admin.patch(path, { groups: [early, late] }), {
    message: /early and late.*16 periods.*holds 14/,
  });

  await addMember(site, { name: "Bob", groups: [day] }, "2BEC07EC");
  await addMember(site, { name: "Cy", groups: [late] }, "3BEC07EC");
  await addMember(site, { name: "Di", groups: [early] }, "4BEC07EC");
  for (let count = 3; count < 16; count++) {
    await site.admin.put(`/api/schedules/s${count}`, { spans: [] });
    const groups = [await addGroup(site, `s${count}`, { front: `s${count}` })];
    await addMember(site, { name: `M${count}`, groups }, `5BEC07${count + 10}`);
  }
  await t.throwsAsync(site.admin.patch(path, { groups: [early, day] }), {
    message: /door front would need 17 schedules.*holds 16.*day and early/,
  });
  const fill = (name) =>
    confirmed(site.admin.put, `/api/schedules/${name}`, { spans: Array(14).fill("Mon-Sun 20:00-21:00") });
  for (let count = 3; count < 16; count++) await fill(`s${count}`);
  await t.throwsAsync(fill("day"), { message: /212 periods in all, which is more than a unit holds/ });
  t.is(entryOf(site, "front", UID).schedule, "early");
});

test("hub: a full door refuses one more card but never a revocation, and a full till lists only what it must", async (t) => {
  const site = await openClub(t);
  const { hub, admin } = site;
  const groups = [await addGroup(site, "All", { front: null })];
  hub.service(accessService).change(() => {
    for (let at = 0; at < 5066; at++)
      giveCard(hub, insertMember(hub, { name: `M ${at}`, groups }), 0xb000_0000 + at);
  });
  t.is(listOf(site, "canteen").length, 5066);
  const id = await addMember(site, { name: "Ann" }, UID);
  t.deepEqual(listOf(site, "canteen"), []);
  await t.throwsAsync(admin.patch(`/api/members/${id}`, { groups }), {
    message: /door front would have to list 5,067 cards, and holds 5,066/,
  });

  await admin.post(`/api/cards/${UID}/revoke`, { lost: true });
  const revoked = { uid: UID, name: "Ann", enabled: false };
  t.deepEqual([listOf(site, "canteen"), listOf(site, "lab")], [[revoked], [revoked]]);
  t.is(listOf(site, "front").length, 5066);

  await confirmed(admin.put, `/api/groups/${groups[0]}`, groupBody("All", { "*": null }));
  hub.service(unitsService).add({ name: "big", kind: "door", flashSize: "16mb" });
  t.is(listOf(site, "big").length, 5067);
});
