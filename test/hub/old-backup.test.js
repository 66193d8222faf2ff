import { rmSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { restoreBackup } from "#hub/backup/restore";
import { accessService } from "#hub/groups/access";
import { putGroup } from "#hub/groups/groups";
import { giveCard } from "#hub/members/cards";
import { addMember } from "#hub/members/members";
import { scratch } from "../support/command.js";
import { startSite } from "./site.js";
import { until } from "./support/hub.js";

const [ANN, BEN, CAT, DAN] = ["1BEC07EC", "2BEC07EC", "3BEC07EC", "4BEC07EC"];

test("on a new computer an old backup lets no lost card in again, and the units give back the records that it lacks", async (t) => {
  const site = await startSite(t, { settings: { trust: "uid" } });
  const door = site.units.front;
  const change = (work) => site.hub.service(accessService).change(work);
  const group = change(() =>
    putGroup(site.hub, { name: "Rowers", grants: [{ place: "*", schedule: null }] }),
  );
  const admit = (name, uid) =>
    change(() => giveCard(site.hub, addMember(site.hub, { name, groups: [group] }), parseInt(uid, 16)));
  const reportLost = (uid) => site.admin.post(`/api/cards/${uid}/revoke`, { lost: true });
  const opens = async (uid) => (await door.tap(uid)).find(({ event }) => event === "access").granted;
  const records = () => site.hub.db.all("SELECT seq, json FROM records ORDER BY seq");

  admit("Ann", ANN);
  admit("Ben", BEN);
  admit("Dan", DAN);
  await site.settled();
  const file = join(scratch(t, { backup: (await site.admin.send("GET", "/api/backup")).bytes }), "backup");

  await reportLost(ANN);
  admit("Cat", CAT);
  await site.settled();
  t.true(await opens(CAT));
  await site.settled();
  const held = records();

  await site.restart({}, () => {
    rmSync(site.folder, { recursive: true });
    return restoreBackup(file, site.folder);
  });
  await site.admin.post("/api/backups/doubts", { kept: [door.id] });
  const differences = await until(async () => {
    if (door.isPausing) door.hurry(100);
    const found = await site.admin.get("/api/backups/differences");
    return found.uncompared.length === 0 && found;
  });
  t.deepEqual(differences.admitted, { count: 1, first: [{ uid: ANN, name: "Ann", units: ["front"] }] });
  t.deepEqual(differences.refused, { count: 1, first: [{ uid: CAT, name: "", units: ["front"] }] });

  // A card that is lost during the review does not wait for its end.
  await reportLost(BEN);
  await until(async () => !(await door.call("getCard", { uid: BEN })).enabled);
  t.deepEqual([await opens(ANN), await opens(CAT)], [false, true]);

  await reportLost(ANN);
  await site.admin.post("/api/backups/reviewed");
  await site.settled();
  t.deepEqual([await opens(ANN), await opens(CAT), await opens(DAN)], [false, false, true]);
  t.deepEqual(records().slice(0, held.length), held);
  t.deepEqual(
    records().map(({ seq }) => seq),
    records().map((_, index) => index + 1),
  );
});
