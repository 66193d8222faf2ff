/** A stolen unit signs whatever it likes. None of it may hold the hub's memory or time without end. */

import test from "ava";
import { MAX_REVOCATIONS, readRevocations } from "#desk/client/revocation-pages";
import { UnitLink } from "#desk/fleet/index";
import { signerOf } from "#desk/fleet/signers";
import { HURRY } from "#src/net/mqtt/hub-requests";
import { Timeline } from "#sim/timeline";

const KEY = "0123456789ABCDEF0123456789ABCDEF";
const STEP = { from: "v", to: "v" };
const HONEST = {
  listRevocations: () => ({ result: { uids: [] } }),
  readFingerprints: () => ({ result: { ...STEP, cards: "", more: false } }),
  changeCards: ({ put, remove }) => ({ result: { ...STEP, count: put.length + remove.length, refused: [] } }),
};

/** The 32 UIDs that follow `after`. */
const pageAfter = (after = "10000000") =>
  Array.from({ length: 32 }, (_, at) => (parseInt(after, 16) + at + 1).toString(16).toUpperCase());
const endlessRevocations = (after) => ({ count: 1e9, uids: pageAfter(after), next: pageAfter(after).at(-1) });

/** Answers each request after a millisecond, as `answers` says. It sends its state only once. */
function stolenUnit(answers) {
  const timeline = new Timeline();
  const [replies, states] = ["reply", "state"].map((use) => signerOf(KEY, use));
  const asked = {};
  function answer({ id, operation, args }) {
    asked[operation] = (asked[operation] ?? 0) + 1;
    const outcome = { ...HONEST, ...answers }[operation]?.(args);
    const reply = { id, connection: "c", states: 0, ticket: "t", ...outcome };
    link.take("reply", Buffer.from(replies.sign(reply)));
    const state = { connection: "c", number: 1, listVersion: "v", revocations: 0, state: { hub: true } };
    link.take("signed-state", Buffer.from(states.sign(state)));
  }
  const link = new UnitLink({
    key: KEY,
    publish: (_, text) => text === HURRY || timeline.after(1000, () => answer(JSON.parse(text.slice(33)))),
    schedule(ms, action) {
      const scheduled = timeline.after(1000 * ms, action);
      return () => scheduled.cancel();
    },
  });
  const pass = (seconds) => timeline.runUntil(timeline.nowUs + 1e6 * seconds);
  const call = (operation, outcome = {}) => (
    link.call(operation, {}, "hub", (error) => (outcome.code = error?.code ?? "done")),
    outcome
  );
  link.take("availability", Buffer.from("online"));
  pass(0.1);
  return { link, asked, pass, call };
}

test("revocations that never end are given up, over MQTT and over HTTP", async (t) => {
  const { link, asked, pass } = stolenUnit({
    listRevocations: ({ after }) => ({ result: endlessRevocations(after) }),
  });
  pass(5);
  t.deepEqual([asked.listRevocations, link.cards.barred], [MAX_REVOCATIONS / 32, []]);
  await t.throwsAsync(
    readRevocations(async (after) => endlessRevocations(after)),
    { message: /does not end/ },
  );
  for (const page of [null, { uids: "x" }, { uids: [{}] }, { uids: [], next: "10000000" }])
    await t.throwsAsync(
      readRevocations(async () => page),
      { message: /garbled/ },
    );
});

test("a streamed result that never ends is given up", (t) => {
  const { asked, pass, call } = stolenUnit({ getSchedules: () => ({ text: "[", next: 1 }) });
  const outcome = call("getSchedules");
  pass(5);
  t.deepEqual([outcome.code, asked.getSchedules], ["garbled", 64]);
});

test("a unit that is always at work holds no caller for long, and an unlock is never sent late", (t) => {
  const { link, asked, pass, call } = stolenUnit({ getStatus: () => ({ code: "working" }) });
  const [status, unlock] = [call("getStatus"), call("unlock")];
  pass(31);
  t.is(unlock.code, "busy");
  pass(120);
  t.is(status.code, "no-reply");
  for (let minute = 0; minute < 10; minute++, pass(60)) link.take("availability", Buffer.from("online"));
  const sent = asked.getStatus;
  pass(60);
  t.deepEqual([asked.getStatus, asked.unlock], [sent, undefined]);
});

test("a list that never ends, never changes or never settles is left alone for ever longer", (t) => {
  const fingerprints = (cards) => ({
    result: { ...STEP, cards: cards.map((it) => `${it}1000000`).join(""), more: true },
  });
  const cases = [
    { readFingerprints: ({ after }) => fingerprints(pageAfter(after)) },
    { readFingerprints: () => fingerprints(pageAfter()) },
    { readFingerprints: () => ({ result: { from: null, to: "v", cards: "", more: false } }) },
    { changeCards: () => ({ result: { ...STEP, count: 0, refused: [] } }) },
    { changeCards: () => ({ result: { ...STEP, count: 1, refused: pageAfter() } }) },
    { changeCards: () => ({}) },
  ];
  for (const answers of cases) {
    const { link, asked, pass } = stolenUnit(answers);
    link.setCards([{ uid: "1BEC07EC", name: "", enabled: false }]);
    pass(10);
    t.true(Object.values(asked).reduce((a, b) => a + b) < 200, JSON.stringify(asked));
    t.like(link.cards, { inStep: false });
    t.regex(link.cards.error, /makes no sense|keeps changing/);
  }
});

test("a list that never ends is given up also while the hub only compares", (t) => {
  const { link, asked, pass } = stolenUnit({
    readFingerprints: ({ after }) => ({
      result: { ...STEP, cards: `${pageAfter(after).join("1000000")}1000000`, more: true },
    }),
  });
  link.holdCards(true);
  link.setCards([]);
  pass(10);
  t.true(asked.readFingerprints < 3500);
  t.is(link.cards.waiting.size, 0);
});
