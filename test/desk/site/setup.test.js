import { existsSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { readSite } from "#desk/site/site";
import { buildImage } from "#desk/site/image";
import { initSite } from "#desk/site/init";
import { UnitFlash } from "#desk/site/unit-flash";
import { Card } from "#sim/card/card";
import { Desk } from "#sim/desk";
import { Random } from "#sim/random";
import { uidOf } from "#sim/credentials";
import { sectorKeys } from "#offline/keys";
import { fromHex } from "#src/bytes";
import { readUnitName } from "#src/core/unit-name";
import { issuePass } from "#src/credential/issue";
import { LAYOUTS } from "#src/store/index";
import { FIXTURES, jsonLines, scratch, scratchSite, wicket } from "./support.js";
import { readFlashFolder } from "#desk/site/unit-folder";

test("three commands give an image that opens for a card issued with the site key", async (t) => {
  const folder = scratch(t);
  writeFileSync(join(folder, "members.csv"), "uid,name\n1BEC07EC,Ada\n");
  for (const line of ["init", "list import members.csv"]) t.is((await wicket(folder, line)).code, 0);
  const { stdout } = await wicket(folder, "image front");
  t.regex(
    stdout,
    /^ {2}esptool --baud 460800 write-flash 0x2d0000 images\/front\/settings.bin 0x2d6000 images\/front\/cards.bin$/m,
  );
  t.regex(stdout, /esptool --baud 460800 read-flash 0x388000 0x78000 /);
  t.deepEqual(readdirSync(join(folder, "images/front")), ["cards.bin", "settings.bin"]);
  for (const file of ["site.key", "images/front/settings.bin", "images/front/cards.bin"])
    t.is(statSync(join(folder, file)).mode & 0o777, 0o600);

  const card = Card.factory(fromHex("1BEC07EC"));
  const keys = sectorKeys(readSite(folder).siteKey, "door", 1).forCard(uidOf(card));
  new Desk(new Random(1)).workOn(card, (session) => issuePass(session, keys, 1));
  writeFileSync(join(folder, "ada.bin"), card.memory);
  const sim = await wicket(folder, "sim --data images/front --json", "card ada file ada.bin\ntap ada\n");
  t.like(
    jsonLines(sim.stdout).find(({ event }) => event === "access"),
    { uid: "1BEC07EC", granted: true },
  );

  const ledger = readFileSync(join(folder, "images/front/ledger.bin"));
  t.is((await wicket(folder, "image front")).code, 0);
  t.true(ledger.equals(readFileSync(join(folder, "images/front/ledger.bin"))));
});

test("init never replaces a key, nor gives a site that has lost its key a new one", (t) => {
  const folder = scratchSite(t);
  const key = readFileSync(join(folder, "site.key"), "utf8");
  t.throws(() => initSite(folder, "UTC0"), { message: /a site already/ });
  rmSync(join(folder, "site.json"));
  t.deepEqual(initSite(folder, "UTC0"), { keyIsNew: false });
  t.is(readFileSync(join(folder, "site.key"), "utf8"), key);
  rmSync(join(folder, "site.key"));
  t.throws(() => initSite(folder, "UTC0"), { message: /restore the key/ });
  t.false(existsSync(join(folder, "site.key")));
});

test("each unit gets its own settings, and only the keys of its job", (t) => {
  const site = readSite(join(FIXTURES, "v1"));
  for (const unit of site.units) {
    const memory = buildImage(site, unit, []);
    const { settings, keys, holidays, schedules } = new UnitFlash(memory).configuration;
    t.deepEqual(
      [settings, holidays, JSON.stringify(schedules)],
      [unit.settings, site.holidays, JSON.stringify(site.schedules)],
    );
    t.is(readUnitName(new UnitFlash(memory).storage), unit.name);
    const held = ["door", "purse", "list"].filter((purpose) => keys[purpose]);
    t.deepEqual(held, [settings.mode === "door" ? "door" : "purse", "list"]);
  }
});

test("an image for 16 MB has that board's offsets, and can carry the key for a rehearsal", async (t) => {
  const folder = scratchSite(t);
  const { stdout } = await wicket(folder, "image gate --out sim --with-site-key --json");
  t.is(
    JSON.parse(stdout).flash,
    "esptool --baud 460800 write-flash 0x310000 sim/settings.bin 0x320000 sim/cards.bin",
  );
  t.is(new UnitFlash(readFlashFolder(join(folder, "sim"))).cards().length, 3);
  t.deepEqual(readFileSync(join(folder, "sim/site.key")), readFileSync(join(folder, "site.key")));
});

test("a new site is for 8mb, whose image suits a 4 MB board too", async (t) => {
  const folder = scratch(t);
  await wicket(folder, "init");
  const imageOf = async (flags) => JSON.parse((await wicket(folder, `image canteen --json${flags}`)).stdout);
  const [planned, small] = [await imageOf(""), await imageOf(" --flash-size 4mb")];
  t.deepEqual(planned, { ...small, flashSize: "8mb" });
  t.regex(planned.readLedger, /^esptool --baud 460800 --after no-reset read-flash 0x388000 0x78000 /);
});

test("the simulator makes a folder of the size that is named, and refuses one of another", async (t) => {
  const folder = scratch(t);
  for (const size of ["8mb", "16mb"]) {
    t.is((await wicket(folder, `sim --data ${size} --flash-size ${size}`, "")).code, 0);
    t.is(statSync(join(folder, size, "ledger.bin")).size, LAYOUTS[size].ledger.size);
  }
  const { code, stderr } = await wicket(folder, "sim --data 16mb --flash-size 8mb", "");
  t.is(code, 2);
  t.regex(stderr, /do not have the sizes of the 8mb layout/);
  writeFileSync(join(folder, "door.txt"), "board 8mb\ncard ada 1BEC07EC\nenrol ada\ntap ada\n");
  const events = jsonLines((await wicket(folder, "run door.txt --json")).stdout);
  t.true(events.find(({ event }) => event === "access").granted);
});
