import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { spawn } from "@lydell/node-pty";
import test from "ava";
import { MAIN, scratch, startUnit, wicket } from "../support/command.js";

const PLAN = {
  format: "wicket-site",
  formatVersion: 1,
  settings: { zone: "CET-1CEST,M3.5.0,M10.5.0/3" },
  schedules: { "day shift": ["Mon-Fri 08:00-18:00"] },
  holidays: ["2027-12-25"],
  doors: { front: { unlockSchedule: "day shift", unlockMs: 3000 } },
  tills: { canteen: { tillId: 7 } },
};

async function start(t) {
  const cwd = scratch(t);
  await wicket(["init"], { cwd });
  writeFileSync(join(cwd, "site.json"), JSON.stringify(PLAN));
  const { url, env } = await startUnit(t, cwd);
  const signIn = { method: "POST", headers: { "content-type": "application/json" } };
  const body = JSON.stringify({ password: env.WICKET_PASSWORD });
  const { token } = await (await fetch(`${url}api/session`, { ...signIn, body })).json();
  const headers = { authorization: `Bearer ${token}` };
  return { cwd, url, env, get: async (path) => (await fetch(`${url}api/${path}`, { headers })).json() };
}

function answerOnTerminal({ cwd, url, env }, answer) {
  const terminal = spawn(process.execPath, [MAIN, "keys", "canteen", url], { cwd, env });
  terminal.onData((text) => text.includes("[y/N]") && terminal.write(`${answer}\r`));
  return new Promise((resolve) => terminal.onExit(({ exitCode }) => resolve(exitCode)));
}

test.serial(
  "keys asks on a terminal before it turns a door into a till, and elsewhere says so",
  async (t) => {
    const unit = await start(t);
    t.deepEqual([await answerOnTerminal(unit, ""), (await unit.get("status")).mode], [1, "door"]);
    t.deepEqual([await answerOnTerminal(unit, "y"), (await unit.get("status")).mode], [0, "till"]);
    t.regex((await wicket(["keys", "front", unit.url], unit)).stdout, /was a till, and is now a door/);
  },
);

test.serial("keys sends the site's settings, zone and schedules only with --settings", async (t) => {
  const unit = await start(t);
  await wicket(["keys", "front", unit.url], unit);
  t.like(await unit.get("settings"), { unlockMs: 5000, zone: "UTC0" });
  t.deepEqual(await (await fetch(new URL("/name", unit.url))).json(), { name: "front" });
  t.is((await wicket(["keys", "front", unit.url, "--settings"], unit)).code, 0);
  t.like(await unit.get("settings"), { ...PLAN.doors.front, ...PLAN.settings });
  t.deepEqual(await unit.get("schedules"), {
    schedules: [{ name: "day shift", spans: [{ days: "Mon-Fri", hours: "08:00-18:00" }] }],
    holidays: PLAN.holidays,
  });
});
