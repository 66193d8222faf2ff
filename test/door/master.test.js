import test from "ava";
import { replaceList } from "#sim/scenario/card-steps";
import { ALICE, door } from "../support/site.js";

function withMaster(trust) {
  const site = door(trust);
  site.play("card master 0A0B0C0D; setup press; tap master 2s; setup release; power cut; wait 1s");
  return site;
}

for (const trust of ["uid", "secure"]) {
  test(`${trust}: the master card, then any card, adds or removes it, with beeps of its own`, (t) => {
    const site = withMaster(trust);
    const adding = site.play("tap master; tap bob 2s; wait 1s");
    t.deepEqual([adding.signals, adding.relay], [["enrolling", "added"], []]);
    t.deepEqual(site.play("tap bob; tap master; tap alice; wait 1s; tap alice").signals, [
      "granted",
      "enrolling",
      "removed",
      "denied",
    ]);
    t.like(site.records.at(-2), { action: "card-removed", by: "master card", uid: ALICE });
  });
}

test("the wait for a card ends after 15 s, at a second tap of the master, or at a restart", (t) => {
  const site = withMaster("uid");
  for (const ending of [
    "wait 15s",
    "wait 1s; tap master",
    "power cut; wait 1s",
    "lockdown on; lockdown off",
  ]) {
    t.deepEqual(site.play(`tap master; ${ending}; tap bob`).reasons, ["unknown-card"], ending);
  }
});

test("a restart alone sets no master card, not even with the setup button stuck", (t) => {
  const site = door();
  t.deepEqual(site.play("power cut; tap bob; setup press; power cut; wait 1s; tap bob").reasons, [
    "unknown-card",
    "unknown-card",
  ]);
  t.is(site.call("getStatus").door.master, null);
});

test("one press sets one master, in place of the old one", (t) => {
  const site = withMaster("uid");
  t.deepEqual(site.play("setup press; tap bob; tap master").reasons, ["unknown-card"]);
  t.is(site.call("getStatus").door.master, "9A00D612");
});

test("a revoked master card is no master", (t) => {
  t.deepEqual(withMaster("uid").play("revoke master; tap master; tap bob").reasons, [
    "disabled",
    "unknown-card",
  ]);
});

test("a card that the list has disabled stays revoked once it is the master, through a list without it", (t) => {
  const site = withMaster("uid");
  site.world.play(replaceList(site.world, [{ uid: ALICE, name: "", enabled: false }]));
  site.play("wait 1s; setup press; tap alice; setup release; wait 1s");
  t.deepEqual(site.call("listRevocations").uids, [ALICE]);
  site.world.play(replaceList(site.world, []));
  t.deepEqual(site.play("wait 1s; tap alice").reasons, ["disabled"]);
});

test("a blank card with the master's UID is no master at a secure door", (t) => {
  t.deepEqual(withMaster("secure").play("card fake 0A0B0C0D; tap fake; tap bob").reasons, [
    "not-genuine",
    "unknown-card",
  ]);
});

test("a master card that comes before blank flash has been formatted is still set", (t) => {
  const site = door("secure");
  site.play("card master 0A0B0C0D");
  site.flash.state.fill(0xff);
  site.flash.counters.fill(0xff);
  site.world.powerCut();
  site.world.play(site.world.booted());
  t.is(site.play("setup press; tap master 3s").signals.at(-1), "added");
  t.is(site.call("getStatus").door.master, "0A0B0C0D");
});
