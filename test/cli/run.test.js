import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import test from "ava";
import { loadScenario } from "#cli/sim/scenario-files";
import { Card } from "#sim/card/card";
import { STEPS, parseScenario, runScenario } from "#sim/scenario/scenario";
import { scratch, wicket } from "../support/command.js";
import { bytes } from "../support/peer.js";

const eventsOf = (scenario, options = {}) => {
  const events = [];
  runScenario(scenario, options, (event) => events.push(event));
  return events;
};

test("the demonstration plays and, with no terminal, exits 0", async (t) => {
  const { code, stdout, stderr } = await wicket(["demo"]);
  t.deepEqual([code, stderr], [0, ""]);
  t.regex(stdout, /granted[^]*unknown-card[^]*power-cut[^]*granted[^]*record +#7/);
});

test("run prints JSON events, reads files beside the scenario, and takes what Windows saves", async (t) => {
  const text =
    "# a door\r\nTrust UID\r\ncard a file my card.mfd # from a dump\r\nimport list.csv\r\n\r\ntap a\r\nledger\r\n";
  const folder = scratch(t, {
    "door.txt": Buffer.from(`\ufeff${text}`, "utf16le"),
    "my card.mfd": Card.factory(bytes("1BEC07EC")).memory,
    "list.csv": "uid;name\n1b:ec:07:ec;Zoë\n",
  });
  const { code, events } = await wicket(["run", join(folder, "door.txt"), "--json", "--trace"]);
  t.is(code, 0);
  t.true(events().every(({ ms, event }, i, all) => event && ms >= (all[i - 1]?.ms ?? 0)));
  t.like(
    events().find(({ event }) => event === "field"),
    { card: "a", present: true },
  );
  t.like(events().at(-1), { event: "record", type: "access", uid: "1BEC07EC", granted: true, reason: "ok" });
  t.true(events().some(({ text }) => text === "Anticoll2 single -> ok 1BEC07EC"));
});

test("a wrong line exits 2 before anything runs; a step that is refused exits 1", async (t) => {
  const cwd = scratch(t, { "wrong.txt": "button\n\nwiat 5s\n", "refused.txt": "mode till\nrefund\n" });
  const [wrong, refused, missing, usage] = await Promise.all(
    [["wrong.txt"], ["refused.txt"], ["none.txt"], ["wrong.txt", "--seed", "x"]].map((args) =>
      wicket(["run", ...args], { cwd }),
    ),
  );
  t.like(wrong, { code: 2, stdout: "" });
  t.regex(wrong.stderr, /^error: wrong.txt, line 3: there is no step "wiat".*\n$/);
  t.like(refused, { code: 1, stderr: "error: refused.txt, line 2: there has been no sale to refund\n" });
  t.deepEqual([missing.code, usage.code], [2, 2]);
});

test("a warning is one line, whatever the name of its file", async (t) => {
  const name = "a\nerror: \x1b[2J.txt";
  const { stderr } = await wicket(["run", name], { cwd: scratch(t, { [name]: "" }) });
  t.is(stderr, "warning: a error:  [2J.txt: it has no steps\n");
});

test("each kind of wrong line is named with its cause", (t) => {
  const lines = {
    "tap nobody": /no card "nobody"/,
    "card a 11223344": /a card "a" already/,
    "card b 1BEC07E": /no UID/,
    "wait 5": /no duration/,
    "wait -1s": /no duration/,
    "tap a 1s twice": /"twice" does not belong/,
    "enrol a schedule nights": /no schedule "nights"/,
    "enrol a until 2027-02-30": /2027-02-30/,
    "enrol a from 2027-02-02 until 2027-02-01": /before/,
    "sale 100": /"mode till"/,
    "sale -1": /amount/,
    "topup 2.50": /amount/,
    "noise 2": /probability/,
    "zone Europe/Berlin": /Europe\/Berlin/,
    "clock 2027-03-29": /2027-03-29/,
    "schedule s Mon 25:00-26:00": /25:00/,
    "set colour red": /no setting "colour"/,
    "set doorSector 0": /from 1 to 15/,
    "reader explode": /expected reset or hang/,
    "board rtc": /at the start/,
    constructor: /no step/,
  };
  for (const [line, message] of Object.entries(lines)) {
    t.is(t.throws(() => parseScenario(`card a 1BEC07EC\n${line}`, {}), { message }, line).line, 2);
  }
});

test("a name matches however its accent is encoded", (t) => {
  t.like(eventsOf(parseScenario("card zoe\u0308 1BEC07EC\nput zo\u00eb", {})), [{ card: "zo\u00eb" }]);
});

test("a seed replays a run exactly, and another seed does not", (t) => {
  const scenario = parseScenario("card a 1BEC07EC\nenrol a\nnoise 0.02\ntap a 2s", {});
  const [first, again, other] = [7, 7, 8].map((seed) =>
    JSON.stringify(eventsOf(scenario, { seed, trace: true })),
  );
  t.is(first, again);
  t.not(first, other);
});

test("the examples show what they say", (t) => {
  const said = {
    "demo.txt": "ok unknown-card ok",
    "door.txt": "schedule ok clone lockdown",
    "till.txt": "done done unconfirmed done done",
  };
  for (const name of readdirSync("examples/scenarios")) {
    const events = eventsOf(loadScenario(join("examples/scenarios", name)));
    const outcomes = events.filter(({ event }) => ["access", "payment"].includes(event));
    t.is(outcomes.map(({ outcome, reason }) => outcome ?? reason).join(" "), said[name]);
  }
});

test("the manual lists every step", (t) => {
  const manual = readFileSync("docs/reference/simulator.md", "utf8");
  t.deepEqual(
    Object.keys(STEPS).filter((name) => !new RegExp(`\`${name}[ \`]`).test(manual)),
    [],
  );
});
