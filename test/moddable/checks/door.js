import assert from "node:assert/strict";
import { matches } from "../support/feed.js";

const ALICE = "1BEC07EC";
const OPENS = { pin: "relay", active: true };
const LOCKS = { pin: "relay", active: false };
const GRANTED = [
  OPENS,
  { event: "access", uid: ALICE, granted: true },
  { event: "signal", pattern: "granted" },
];

const openings = ({ feed }) => feed.messages.filter((message) => matches(message, OPENS)).length;

export default {
  async "on blank flash a stranger is refused and a listed UID opens"(rig) {
    const unit = await rig.boot();
    await unit.call("setSettings", { trust: "uid", unlockMs: 200 });
    await unit.call("putCard", { uid: ALICE, name: "Zoë 李 🔑" });
    assert.equal((await unit.call("getCard", { uid: ALICE })).name, "Zoë 李 🔑");
    rig.reader.step(`card alice ${ALICE}`);
    rig.reader.step("card stranger DEADBEEF");

    await rig.tap("stranger", { event: "access", uid: "DEADBEEF", granted: false, reason: "unknown-card" });
    assert.equal(openings(unit), 0);
    await rig.tap("alice", OPENS, LOCKS);
    await unit.feed.waitForSeries(GRANTED);
    await unit.feed.waitFor({ pin: "led", active: true });
    await rig.reader.feed.waitFor({ event: "buzzer" });
    assert.equal(openings(unit), 1);
  },

  async "a pass that was issued under Node opens, and a blank or stale copy does not"(rig) {
    rig.underNode("set unlockMs 200ms", `card alice ${ALICE}`, "enrol alice");
    const unit = await rig.boot();
    rig.bringCard("alice");
    rig.reader.step("copy alice stale");
    rig.reader.step(`card blank ${ALICE}`);

    await rig.tap("blank", { event: "access", reason: "not-genuine" });
    await rig.tap("alice", ...GRANTED);
    await rig.tap("alice", ...GRANTED);
    await rig.tap("stale", { event: "access", reason: "clone" });
    assert.equal(openings(unit), 2);
  },

  async "the exit button opens, and a forced door sounds the alarm"(rig) {
    const unit = await rig.boot();
    await unit.call("setSettings", { unlockMs: 200 });
    await unit.setInput("doorContact", true);
    await unit.feed.waitFor({ event: "alarm", kind: "forced", active: true });
    await unit.feed.waitFor({ pin: "alarm", active: true });
    await unit.setInput("doorContact", false);
    await unit.feed.waitFor({ event: "alarm", kind: "forced", active: false });
    assert.equal(openings(unit), 0);

    await unit.setInput("exitButton", true);
    await unit.feed.waitForSeries([{ event: "door", action: "exit-button" }, OPENS, LOCKS]);
  },

  async "the ledger and the list survive a kill as the door opens, and Node reads the same"(rig) {
    rig.underNode("trust uid", `card alice ${ALICE}`, "enrol alice");
    let unit = await rig.boot();
    rig.reader.step(`card alice ${ALICE}`);
    const before = await unit.ledger();
    rig.reader.step("put alice");
    await unit.feed.waitFor(OPENS);
    await unit.kill();
    rig.reader.step("take alice");

    unit = await rig.boot();
    const after = await unit.ledger();
    assert.deepEqual(after.slice(0, before.length), before);
    const since = after.slice(before.length).filter(({ type }) => type !== "alarm");
    assert.deepEqual(
      since.map(({ type, uid, cause }) => `${type} ${uid ?? cause}`),
      [`access ${ALICE}`, "boot power-on"],
    );
    assert.equal(openings(unit), 0);
    await rig.tap("alice", ...GRANTED);

    await unit.kill();
    const onNode = rig.underNode("ledger").filter(({ event }) => event === "record");
    for (const [index, record] of after.entries())
      assert.ok(matches(onNode[index], record), `record ${record.seq}`);
  },

  async "a reader whose device goes away is an alarm, and serves again when it is back"(rig) {
    rig.underNode("trust uid", `card alice ${ALICE}`, "enrol alice");
    const { feed } = await rig.boot();
    await rig.reader.feed.waitFor({ text: /^Request/ });
    await rig.reader.child.stop();
    await feed.waitFor({ event: "alarm", kind: "reader-down", active: true });
    const { mark } = feed;
    (await rig.startReader()).step(`card alice ${ALICE}`);
    await feed.waitFor({ event: "alarm", kind: "reader-down", active: false }, mark);
    await rig.tap("alice", ...GRANTED);
  },
};
