import test from "ava";
import { NEW, OLD, imageOf } from "../../update/support.js";
import { startSite } from "../site.js";
import { until } from "../support/hub.js";
import { FAILS_TRIAL, rolloutResult, unitsOf, updatableDoors, versionAt } from "./support.js";

const statesOf = ({ steps }) => steps.map(({ name, state }) => `${name} ${state}`);

test("firmware goes to one unit, waits, goes on past one that is offline, and stops at a failure", async (t) => {
  const site = await startSite(t, { doors: [] });
  const { admin, units } = site;
  unitsOf(site).add({ name: "away", kind: "door" });
  await updatableDoors(t, site, { first: {}, bad: FAILS_TRIAL, last: {} });
  const start = (name, bytes = imageOf({}, 4096).bytes) =>
    admin.post(`/api/rollout?first=${unitsOf(site).named(name).id}`, bytes);
  await t.throwsAsync(start("first", Buffer.from("no firmware")), { message: /no ESP32 image/ });
  await t.throwsAsync(start("away"), { message: /away cannot go first: it is offline/i });
  await t.throwsAsync(start("first", imageOf({ layout: "16mb" }, 4096).bytes), { message: /16mb layout/ });
  await t.throwsAsync(admin.post("/api/rollout/rest"), { message: /No update is waiting/ });

  await start("first");
  await t.throwsAsync(start("last"), { message: /under way/ });
  t.deepEqual(statesOf(await rolloutResult(site)), [
    "first updated",
    "away queued",
    "bad queued",
    "last queued",
  ]);
  await admin.post("/api/rollout/rest");
  await rolloutResult(site);
  const { rollout } = await admin.get("/api/rollout");
  t.deepEqual(statesOf(rollout), ["first updated", "away skipped", "bad failed", "last queued"]);
  t.like(rollout, { state: "stopped", version: NEW });
  t.regex(rollout.steps[2].reason, /the old one has returned/);
  t.deepEqual([units.first, units.bad, units.last].map(versionAt), [NEW, OLD, OLD]);
  await site.restart();
  t.deepEqual(await site.admin.get("/api/rollout"), { rollout });
  t.regex((await site.desk.get("/api/units")).faults[0], /has stopped at bad/);
});

test("an update that the hub's restart cuts off stops, and says which unit to check", async (t) => {
  const site = await startSite(t, { doors: [] });
  await updatableDoors(t, site, { bad: FAILS_TRIAL, last: {} });
  const { bad, last } = site.units;
  await site.admin.post(`/api/rollout?first=${bad.id}`, imageOf({}, 4096).bytes);
  // Its clock stands still from here, so the update cannot end first.
  await until(async () => (await bad.call("getFirmware")).state === "restarting");
  bad.stop();
  await site.restart();
  const { rollout } = await site.admin.get("/api/rollout");
  t.deepEqual([rollout.state, ...statesOf(rollout)], ["stopped", "bad failed", "last queued"]);
  t.regex((await site.admin.get("/api/units")).faults[0], /stopped when the hub did. Check that bad works/);
  await t.throwsAsync(site.admin.post("/api/rollout/rest"), { message: /No update is waiting/ });
  t.is(versionAt(last), OLD);
  await site.admin.delete("/api/rollout");
  await site.restart();
  t.deepEqual((await site.admin.get("/api/units")).faults, []);
});
