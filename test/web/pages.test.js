/** The checks of the pages that need no browser. run.js has the rest. */

import { readdirSync, statSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { WireLog } from "#sim/node/bench/wire-log";
import { scratch } from "../support/command.js";
import { startSimulator } from "./simulator.js";

const BUILT = fileURLToPath(new URL("../../dist/web", import.meta.url));

test("the admin page is at most 50 KB compressed", (t) => {
  const files = readdirSync(BUILT).filter((name) => name.startsWith("admin-"));
  t.is(files.length, 3);
  t.true(files.reduce((bytes, name) => bytes + statSync(join(BUILT, name)).size, 0) <= 50_000);
});

test.serial("both pages are served, and the bench obeys only its own page and reads no files", async (t) => {
  const sim = await startSimulator();
  t.teardown(sim.stop);
  t.regex(await (await fetch(sim.adminUrl)).text(), /<title>Wicket</);
  t.regex(await (await fetch(sim.benchUrl)).text(), /<title>Wicket bench</);
  const status = (headers, body = '{"steps": "say hello"}') =>
    new Promise((resolve, reject) => {
      const options = { method: "POST", headers: { "content-type": "application/json", ...headers } };
      request(`${sim.benchUrl}order`, options, (reply) => resolve(reply.resume().statusCode))
        .on("error", reject)
        .end(body);
    });
  t.is(await status({ origin: new URL(sim.benchUrl).origin }), 200);
  t.is(await status({ host: "bench.example" }), 403);
  t.is(await status({ origin: new URL(sim.adminUrl).origin }), 403);
  t.is(await status({ "sec-fetch-site": "cross-site" }), 403);
  t.is(await status({ "content-type": "text/plain" }), 415);
  t.is(await status({}, "null"), 400);
  t.is(await status({}, " ".repeat(9000)), 413);
  const list = join(scratch(t, { "list.csv": "uid\n1BEC07EC\n" }), "list.csv");
  for (const step of [`import ${list}`, `card fob file ${list}`])
    await t.throwsAsync(sim.steps(step), { message: /reads no files/ });
});

test("the timeline folds idle and repeated polls, and never work on a card", (t) => {
  const log = new WireLog();
  const [idle, found, read] = ["Request all -> no card (1)", "Request all -> ok 0400", "Read block 4 -> ok"];
  for (const text of [idle, idle, found, read, read, found, idle, found])
    log.add({ ms: 0, event: "exchange", text });
  t.deepEqual(
    log.history.map(({ text, count }) => text ?? count),
    [2, found, read, read, 3],
  );
});
