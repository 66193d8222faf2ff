/** Rights by door, from a spreadsheet to each unit's part. */

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { doorsText } from "#desk/lists/index";
import { planPublication } from "#desk/mqtt/publication";
import { changeLines, planListChange } from "#desk/site/list-change";
import { readListForUnit } from "#desk/site/list-for-unit";
import { readSitePlan } from "#desk/site/plan";
import { UnitFlash } from "#desk/site/unit-flash";
import { readFlashFolder } from "#desk/site/unit-folder";
import { FIXTURES, scratch, scratchSite, wicket } from "./support.js";

const PLAN = readSitePlan(join(FIXTURES, "v1"));
const RIGHTS = "uid,name,doors\n1BEC07EC,Ann,front\nA1B2C3D4,Bob,front gate:office\nB1B2C3D4,Cy,\n";
const card = (uid, ...doors) => ({
  uid,
  name: "",
  enabled: true,
  doors: doors.map((it) => (it.door ? it : { door: it })),
});
const plain = (uid) => ({ uid, name: "", enabled: true });
const holding = (...cards) => ({ cards, schedules: ["office"], doors: ["front", "gate"] });
const doorsAfter = (...change) => planListChange(...change).cards.map(({ doors }) => doorsText(doors));

test("images and imports give each unit its part, and a door added later nobody", async (t) => {
  const folder = scratchSite(t);
  const listed = (unit) =>
    new UnitFlash(readFlashFolder(join(folder, "images", unit)))
      .cards()
      .map(({ name, schedule = "" }) => name + schedule);
  writeFileSync(join(folder, "new.csv"), RIGHTS);
  t.like(await wicket(folder, "list import new.csv"), { code: 0 });
  const plan = JSON.parse(readFileSync(join(folder, "site.json"), "utf8"));
  writeFileSync(
    join(folder, "site.json"),
    JSON.stringify({ ...plan, doors: { front: {}, gate: {}, shed: {} } }),
  );
  const [shed] = await Promise.all(
    ["shed", "gate", "canteen"].map((unit) => wicket(folder, `image ${unit}`)),
  );
  t.regex(shed.stderr, /no card has the door "shed"/);
  t.deepEqual(["shed", "gate", "canteen"].map(listed), [[], ["Boboffice"], ["Ann", "Bob", "Cy"]]);

  const unnamed = await wicket(folder, "list import cards.csv --data images/shed");
  t.like(unnamed, { code: 2 });
  t.regex(unnamed.stderr, /not known which door .* --unit/);
  await wicket(folder, "list import cards.csv --data images/shed --unit front");
  t.deepEqual(listed("shed"), ["Ann", "Bob"]);
});

test("a unit gets its part only if its name and its mode agree with the site", (t) => {
  const path = join(scratch(t), "list.csv");
  writeFileSync(path, RIGHTS);
  const part = (unit, plan = PLAN) =>
    readListForUnit(path, {}, { address: "it", mode: "door", ...unit }, plan);
  t.like(part({ name: "Gate" }), {
    cards: [{ name: "Bob", schedule: "office" }],
    withdrawn: ["1BEC07EC", "B1B2C3D4"],
  });
  t.is(part({ name: "door-7", told: "front" }).cards.length, 2);
  t.is(part({ mode: "till" }).cards.length, 3);
  for (const [unit, message] of [
    [{ name: "door-7" }, /not known which door/],
    [{ told: "canteen" }, /it is a door, and "canteen" is a till/],
    [{ name: "canteen" }, /it is a door, and "canteen" is a till/],
    [{ name: "gate", told: "front" }, /calls itself "gate"/],
    [{ told: "shed" }, /no door or till "shed"/],
  ])
    t.throws(() => part(unit), { message });
  t.throws(() => part({ name: "gate" }, null), { message: /in the site's folder/ });
  writeFileSync(path, "uid,front\n1BEC07EC,yes\n");
  t.throws(() => part({ name: "gate" }), { message: /no column for the door "gate"/ });
});

test("a file without doors does not end the rights unasked", (t) => {
  const held = holding(card("A", "gate"));
  t.throws(() => planListChange(held, [plain("A")], {}), { message: /every card would open every door/ });
  t.deepEqual(
    [...changeLines(planListChange(held, [plain("A")], { everyDoor: true }))],
    ["~ A doors=gate -> doors=(all)"],
  );
  t.deepEqual(doorsAfter(held, [plain("A"), plain("B")], { merge: true }), ["gate", "(none)"]);
  t.deepEqual(planListChange(held, [plain("B")], { merge: true }).warnings, [
    "no card opens 1 door (front)",
    "1 card (B) will open no door, but can pay at tills",
  ]);
});

test("a merge changes only the doors that the file speaks of, and lifts no schedule", (t) => {
  const held = holding(card("A", "front", { door: "gate", schedule: "office" }));
  const merge = true;
  t.deepEqual(doorsAfter(held, [card("A")], { merge, doorColumns: ["gate"] }), ["front"]);
  t.deepEqual(doorsAfter(held, [card("A", "gate")], { merge }), ["gate:office"]);
  t.deepEqual(doorsAfter(holding(plain("A")), [card("B", "gate")], { merge }), ["front gate", "gate"]);
  const atDoor = holding(plain("A"), { ...plain("B"), enabled: false });
  t.like(planListChange(atDoor, [], { merge, withdrawn: ["A", "B"] }), {
    removed: [{ uid: "A" }],
    unchanged: 1,
  });
});

test("a publication says who is locked out of a unit that gets only the shared list", (t) => {
  const cards = [{ ...card("A", "front"), until: "2027-12-31" }, card("B", "front", "gate")];
  const unit = (mode, own) => ({ online: true, state: { mode, list: { version: 1, own } } });
  const units = new Map(
    Object.entries({
      front: unit("door"),
      GATE: unit("door", false),
      canteen: unit("door", true),
      laundry: unit("till"),
    }),
  );
  const { shared, own, warnings } = planPublication(PLAN, cards, { units, withOwnList: [] }, "2027-01-01");
  const uids = (list) => list.map(({ uid }) => uid).join("");
  t.is(uids(shared), "B");
  t.deepEqual(Object.fromEntries([...own].map(([name, list]) => [name, uids(list)])), {
    front: "AB",
    GATE: "B",
    canteen: "B",
    laundry: "AB",
  });
  t.is(warnings.length, 3);
  t.regex(warnings[0], /^front has an earlier release.* locks out or limits 1 card \(A\); update it/);
  t.regex(warnings[1], /^canteen is no till/);
  t.regex(warnings[2], /^laundry has an earlier release.* lacks the schedule or last day of 1 card \(A\)/);
});

test("once the rights have ended, a list that waits for an absent unit is still renewed", (t) => {
  const { own } = planPublication(
    PLAN,
    [plain("A")],
    { units: new Map(), withOwnList: ["gate"] },
    "2027-01-01",
  );
  t.deepEqual([...own], [["gate", [plain("A")]]]);
});
