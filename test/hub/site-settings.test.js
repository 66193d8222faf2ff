import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { readSite } from "#desk/site/site";
import { BERLIN, openHub, until } from "./support/hub.js";

test("the zone and the currency go into site.json, and the rest of it stays", async (t) => {
  const { admin, folder } = await openHub(t);
  const before = JSON.parse(readFileSync(join(folder, "site.json")));
  const details = await admin.put("/api/site", { name: "Dojo", zone: "Asia/Tokyo", currency: "jpy" });
  t.like(details, { name: "Dojo", zoneName: "Asia/Tokyo", currency: "JPY", decimals: 0 });
  t.regex(details.zone, /-9$/);
  t.deepEqual(JSON.parse(readFileSync(join(folder, "site.json"))), {
    ...before,
    settings: { ...before.settings, zone: details.zone },
    books: { currency: "JPY" },
  });
});

test("the hub follows an edit of site.json, and outlasts a broken one", async (t) => {
  const { admin, hub, folder, logged } = await openHub(t);
  const path = join(folder, "site.json");
  await admin.put("/api/site", { name: "Club", zone: "Europe/Berlin" });
  const text = readFileSync(path, "utf8");

  writeFileSync(path, text.slice(0, -10));
  await until(() => hub.site && logged.some((line) => /site\.json: line \d+/.test(line)));
  t.is(hub.site.settings.zone, BERLIN);
  await t.throwsAsync(admin.put("/api/site", { name: "Other", zone: "UTC" }), {
    message: /this is not JSON/,
  });

  writeFileSync(path, text.replace(BERLIN, "EST5"));
  await until(() => hub.site.settings.zone === "EST5");
  t.like((await admin.get("/api/session")).site, { name: "Club", zone: "EST5", zoneName: undefined });
  t.throws(() => hub.changeSite((json) => (json.doors["a/b"] = {})), { instanceOf: RangeError });
  t.is(readSite(folder).units.length, 2);
});

test("a site with no currency gets no section for the books, which release 0.1 would refuse", async (t) => {
  const { admin, folder } = await openHub(t);
  await admin.put("/api/site", { name: "Club", zone: "UTC" });
  t.false("books" in JSON.parse(readFileSync(join(folder, "site.json"))));
});
