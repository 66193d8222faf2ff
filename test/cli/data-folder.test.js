import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { DataFolder } from "#cli/sim/data-folder";
import { scratchSite } from "../desk/site/support.js";
import { scratch, startWicket, wicket } from "../support/command.js";
import { skippedTest } from "../support/skip.js";
import { ownChild } from "../support/child.js";

const onLinux = process.platform === "linux" ? test.serial : skippedTest(test, "it needs Linux");

/** Each command that writes to the folder "unit" must fail, and leave it as it is. */
async function checkKeptOut(t, cwd, holder) {
  const contents = () => ["settings", "cards"].map((name) => readFileSync(join(cwd, `unit/${name}.bin`)));
  const before = contents();
  for (const line of ["sim --data unit", "image canteen --out unit", "list import cards.csv --data unit"]) {
    const { code, stderr } = await wicket(line.split(" "), { cwd });
    t.is(code, 1, line);
    t.regex(stderr, holder);
  }
  t.true(contents().every((bytes, i) => bytes.equals(before[i])));
}

test("a unit's folder that is set up gets its site's key, and never a new one", (t) => {
  const [site, unit] = [scratch(t), scratch(t)];
  const founder = new DataFolder(site);
  founder.close();
  new DataFolder(unit, site).close();
  const keyless = new DataFolder(unit);
  keyless.close();
  t.throws(() => keyless.siteKey.key, { message: /no site\.key.*--site/ });
  const opened = new DataFolder(unit, site);
  opened.close();
  t.deepEqual(opened.siteKey, founder.siteKey);
});

test.serial("a folder in which a simulator runs with --site is not changed under it", async (t) => {
  const cwd = scratchSite(t);
  await wicket(["image", "front", "--out", "unit"], { cwd });
  const sim = startWicket(t, ["sim", "--data", join(cwd, "unit"), "--site", cwd]);
  sim.type("status");
  await sim.next("status");
  await checkKeptOut(t, cwd, /unit is in use by process \d+/);
  await sim.end("SIGTERM");
});

test("a card that was revoked in a simulator stays so through an image and an import, which name it", async (t) => {
  const cwd = scratchSite(t);
  writeFileSync(join(cwd, "cards.csv"), "uid,name\n1BEC07EC,Zoë\n");
  const image = () => wicket(["image", "front", "--out", "unit"], { cwd });
  const sim = (steps) => wicket(["sim", "--data", "unit", "--site", ".", "--json"], { cwd, input: steps });
  await image();
  await sim("card zoe 1BEC07EC\nrevoke zoe\n");
  t.regex((await image()).stderr, /unit still bars 1 card revoked there \(1BEC07EC\)/);
  t.like(
    (await sim("card again 1BEC07EC\ntap again\n")).events().find(({ event }) => event === "access"),
    {
      reason: "disabled",
    },
  );
  const imported = await wicket(["list", "import", "cards.csv", "--data", "unit"], { cwd });
  t.regex(imported.stderr, /still bars 1 card revoked there \(1BEC07EC\)/);
});

onLinux("a folder that Moddable's simulator has open is refused, until that is killed", async (t) => {
  const cwd = scratchSite(t);
  await wicket(["image", "front", "--out", "unit"], { cwd });
  const folder = openSync(join(cwd, "unit"), "r");
  const script = 'process.title = "mcsim"; console.log("ready"); process.stdin.resume()';
  const standIn = spawn(process.execPath, ["-e", script], { stdio: ["pipe", "pipe", "ignore", folder] });
  closeSync(folder);
  const end = ownChild(t, standIn);
  await once(standIn.stdout, "data");

  await checkKeptOut(t, cwd, new RegExp(`unit is in use by mcsim, process ${standIn.pid};`));
  t.false(existsSync(join(cwd, "unit/in-use.pid")));
  t.is((await wicket(["image", "front", "--out", "other"], { cwd })).code, 0);

  await end("SIGKILL");
  t.is((await wicket(["sim", "--data", "unit"], { cwd })).code, 0);
});
