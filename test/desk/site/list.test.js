import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { readSite } from "#desk/site/site";
import { buildImage, writeImage } from "#desk/site/image";
import { planListChange } from "#desk/site/list-change";
import { simulatorTarget, siteTarget } from "#desk/site/list-target";
import { UnitFlash } from "#desk/site/unit-flash";
import { readRecords } from "#src/core/events";
import { formatUid } from "#src/mifare/uid";
import { FIXTURES, scratchSite, wicket } from "./support.js";
import { readFlashFolder } from "#desk/site/unit-folder";

const NEWCOMER = { uid: "0000ABCD", name: "Ada", enabled: true };

function manyCards(count) {
  return Array.from({ length: count }, (_, i) => ({
    uid: formatUid(0x10000000 + i * 4099),
    name: ["Zoë Müller", "=1+1", "007", `张伟 ${i}`][i % 4],
    enabled: i % 7 > 0,
    ...(i % 5 === 0 && { schedule: "Spätdienst", from: "2027-03-01", until: "2040-01-01" }),
  }));
}

function simulatorIn(folder, unitName) {
  const site = readSite(folder);
  writeImage(
    join(folder, "sim"),
    buildImage(
      site,
      site.units.find(({ name }) => name === unitName),
      [],
    ),
  );
  return simulatorTarget(join(folder, "sim"));
}

test("50,000 cards come back the same from the site and from a simulator", async (t) => {
  const folder = scratchSite(t);
  const cards = manyCards(50_000);
  for (const target of [siteTarget(folder), simulatorIn(folder, "gate")]) {
    await target.replace(cards);
    t.true(JSON.stringify((await target.read()).cards) === JSON.stringify(cards), target.name);
  }
});

test("a simulator records an import, and keeps its list when the new one does not fit", async (t) => {
  const folder = scratchSite(t);
  const target = simulatorIn(folder, "front");
  await target.replace([NEWCOMER]);
  await t.throwsAsync(target.replace(manyCards(5067)), {
    message: /5067 cards do not fit: this board holds 5066/,
  });
  t.deepEqual((await target.read()).cards, [NEWCOMER]);
  const records = [...readRecords(new UnitFlash(readFlashFolder(target.name)).storage.ledger)];
  t.deepEqual(
    records.map(({ action, detail }) => [action, detail]),
    [["list-replaced", "1 cards"]],
  );
});

test("a change that empties the list is refused, and one that lifts a revocation warns", async (t) => {
  const held = await siteTarget(join(FIXTURES, "v1")).read();
  t.throws(() => planListChange(held, [], {}), { message: /would be emptied; allow an empty list/ });
  t.is(planListChange(held, [], { allowEmpty: true }).removed.length, 3);
  t.regex(planListChange(held, [NEWCOMER], {}).warnings[0], /removes 1 revoked card \(A1B2C3D4\)/);
  const merged = planListChange(held, [NEWCOMER, { ...NEWCOMER, uid: "A1B2C3D4" }], { merge: true });
  t.is(merged.cards.length, 4);
  t.regex(merged.warnings.join(), /^a merge leaves 1 revoked card \(A1B2C3D4\) revoked/);
  const bare = held.cards.map(({ uid }) => ({ uid, name: "", enabled: true }));
  t.deepEqual(planListChange(held, bare, { merge: true }).cards, held.cards);
  t.deepEqual(planListChange(held, bare, {}).warnings, ["this enables 1 revoked card (A1B2C3D4) again"]);
  t.throws(() => planListChange({ ...held, damaged: true }, [NEWCOMER], { merge: true }), {
    message: /damaged/,
  });
});

test("an export replaces no file but a card list", async (t) => {
  const folder = scratchSite(t);
  const key = readFileSync(join(folder, "site.key"), "utf8");
  t.is((await wicket(folder, "list export site.key")).code, 2);
  t.is(readFileSync(join(folder, "site.key"), "utf8"), key);
});

test("a dry run and a bad row change nothing; a merge shows in the export", async (t) => {
  const folder = scratchSite(t);
  const before = readFileSync(join(folder, "cards.csv"), "utf8");
  writeFileSync(join(folder, "new.csv"), "fob;name\n3959942171;Zoe\n");
  writeFileSync(join(folder, "bad.csv"), "uid,schedule\n0A0B0C0D,office\n0A0B0C0E,night\n");
  const [dry, bad] = await Promise.all([
    wicket(folder, "list import new.csv --uid-format decimal-reversed --dry-run"),
    wicket(folder, "list import bad.csv"),
  ]);
  t.regex(dry.stdout, /^~ 1BEC07EC name="Zoë Müller" -> name=Zoe\n- A1B2C3D4 /);
  t.is(bad.code, 2);
  t.regex(bad.stderr, /^error: bad\.csv: row 3.*night.*\n$/);
  t.is(readFileSync(join(folder, "cards.csv"), "utf8"), before);
  await wicket(folder, "list import new.csv --uid-format decimal-reversed --merge");
  t.is((await wicket(folder, "list export")).stdout, before.replace("Zoë Müller", "Zoe"));
});
