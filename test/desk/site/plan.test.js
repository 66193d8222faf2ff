import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { InputError } from "#desk/errors";
import { readSite } from "#desk/site/site";
import { FIXTURES, scratchSite } from "./support.js";

const TEXT = readFileSync(join(FIXTURES, "v1", "site.json"), "utf8");

test("a version-1 site is read", (t) => {
  const { siteKey, settings, schedules, holidays, units } = readSite(join(FIXTURES, "v1"));
  t.is(siteKey.key[15], 15);
  t.like(settings, { doorSector: 3, purseSector: 4 });
  t.is(schedules.named("Spätdienst").spans.length, 2);
  t.deepEqual(holidays, [20_819, 21_177]);
  t.like(units, [
    { name: "front", flashSize: "4mb", settings: { mode: "door", unlockMs: 3000, doorSector: 3 } },
    { name: "gate", flashSize: "16mb", settings: { trust: "uid", unlockMs: 5000 } },
    { name: "canteen", settings: { mode: "till", tillId: 1 } },
    { name: "laundry", settings: { tillId: 2, price: 150 } },
  ]);
});

test("a time zone may be given by name", (t) => {
  const folder = scratchSite(t);
  writeFileSync(join(folder, "site.json"), TEXT.replace(/CET[^"]*/, "Asia/Kolkata"));
  t.regex(readSite(folder).units[0].settings.zone, /-5:30$/);
});

for (const [good, bad, message] of [
  ["CET-1CEST,M3.5.0,M10.5.0/3", "Europe/Berlim", /settings: time zone "Europe\/Berlim" is not known/],
  ['"formatVersion": 1', '"formatVersion": 2', /newer Wicket/],
  ['"holidays"', '"holiday"', /no section "holiday"/],
  ['"unlockMs"', '"unlockMS"', /doors\.front: there is no setting "unlockMS"/],
  ["3000", '"3s"', /doors\.front: unlockMs must be/],
  ['"unlockMs": 3000', '"doorSector": 5', /doors\.front: doorSector is the same for the whole site/],
  ['"unlockMs": 3000', '"mode": "till"', /doors\.front: the mode follows/],
  ['"unlockMs": 3000', '"tillId": 7', /doors\.front: a door has no tillId/],
  ['"tillId": 2', '"tillId": 1', /tills\.laundry: tills\.canteen has tillId 1 too/],
  ['"tillId": 2, ', "", /tills\.laundry: tillId must be/],
  ['"laundry"', '"Front"', /tills\.Front: another door or till has this name/],
  ['"laundry"', '"../up"', /a name is 1 to 32/],
  ['"gate"', '"front"', /line 17: "front" is given twice/],
  ['"unlockSchedule": "office"', '"unlockSchedule": "shop"', /doors\.gate: there is no schedule "shop"/],
  ["08:00-18:00", "08:00-28:00", /schedules\.office: /],
  ["2027-01-01", "1.1.2027", /holidays, entry 2: /],
  ['"purseSector": 4', '"purseSector": 3', /settings: doorSector and purseSector must differ/],
  ['"4mb",', '"4mb"', /line 7: this is not JSON/],
  ['"2027-01-01"]', '"2027-01-01",]', /line 14: this is not JSON/],
]) {
  test(`${good} written as ${bad || "nothing"} is refused, with its place`, (t) => {
    const folder = scratchSite(t);
    writeFileSync(join(folder, "site.json"), TEXT.replace(good, bad));
    t.throws(() => readSite(folder), { instanceOf: InputError, message });
  });
}
