import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { VERSION } from "#src/version";
import { scratch, startUnit, wicket } from "../support/command.js";
import { NEW, imageOf } from "../update/support.js";

test("the firmware's version is the package's", (t) => {
  t.is(VERSION, JSON.parse(readFileSync("package.json", "utf8")).version);
});

test("a file that is no whole image of Wicket is refused before any unit is asked", async (t) => {
  const { bytes } = imageOf();
  const files = {
    "notes.txt": ["notes", /is no ESP32 image/],
    "empty.bin": ["", /is no ESP32 image/],
    "short.bin": [bytes.subarray(0, -1), /is cut short/],
    "header.bin": [bytes.subarray(0, 20), /is cut short/],
    "damaged.bin": [Buffer.from(bytes).fill(0, 900, 910), /is damaged/],
    "foreign.bin": [imageOf({ version: "x" }).bytes, /is not Wicket's firmware/],
    "huge.bin": [Buffer.alloc(0x300001, 0xe9), /over the limit/],
  };
  const cwd = scratch(t, Object.fromEntries(Object.entries(files).map(([name, [file]]) => [name, file])));
  for (const [name, [, message]] of Object.entries(files)) {
    const { code, stderr } = await wicket(["update", name, "http://127.0.0.1:1"], { cwd });
    t.is(code, 2);
    t.regex(stderr, message);
  }
});

test("a site and a unit of the first release get their update key, and the unit is updated", async (t) => {
  const fixture = (name) => [name, readFileSync(join("test/fixtures/site/v1", name))];
  const cwd = scratch(t, {
    ...Object.fromEntries(["site.key", "site.json", "cards.csv"].map(fixture)),
    "members.csv": "uid,name\n1BEC07EC,Zoë\n",
    "new.bin": imageOf().bytes,
    "older.bin": imageOf({ version: "0.0.1" }).bytes,
    "rewired.bin": imageOf({ wiring: "lockWiring=fail-safe" }).bytes,
  });
  // With one slot the simulator gives a unit no update key, as the first release gave none.
  const oneSlot = await startUnit(t, cwd, "--data", "unit", "--site", ".");
  const { env } = oneSlot;
  const run = (...args) => wicket(args, { cwd, env });
  await run("list", "import", "members.csv", "--url", oneSlot.url);
  const listed = async ({ url }) => (await run("list", "export", "--url", url)).stdout;
  const cards = await listed(oneSlot);
  t.regex(cards, /Zoë/);
  t.regex((await run("update", "new.bin", oneSlot.url)).stderr, /has one slot.*over USB/);
  await oneSlot.stop();

  const unit = await startUnit(t, cwd, "--data", "unit", "--site", ".", "--flash-size", "8mb");
  t.regex((await run("update", "new.bin", unit.url)).stderr, /no update key: send it with "wicket keys"/);
  t.is((await run("keys", "front", unit.url)).code, 0);
  t.regex((await run("update", "older.bin", unit.url)).stderr, /older.*--allow-older/);
  const rewired = await run("update", "rewired.bin", unit.url);
  t.regex(rewired.stderr, /only the image has: lockWiring=fail-safe/);
  t.is(rewired.code, 1);

  const done = await run("update", "new.bin", unit.url, "--json");
  t.deepEqual(done.events(), [{ url: unit.url.slice(0, -1), result: "updated", from: VERSION, to: NEW }]);
  t.is(done.code, 0);
  await unit.stop();

  const again = await startUnit(t, cwd, "--data", "unit", "--site", ".");
  t.regex(
    (await run("update", "unit/ota_0.bin", again.url)).stderr,
    new RegExp(`older than the unit's ${NEW}`),
  );
  t.is(await listed(again), cards);
});
