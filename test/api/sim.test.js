/** `wicket sim --listen`, over a real port on loopback. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import test from "ava";
import { ownChild } from "../support/child.js";
import { manyCards } from "./support.js";

const WICKET = fileURLToPath(new URL("../../dist/cli/bin/wicket.js", import.meta.url));

async function startSim(t, ...args) {
  const child = spawn(process.execPath, [WICKET, "sim", "--listen", "127.0.0.1:0", ...args], {
    stdio: ["ignore", "ignore", "pipe"],
  });
  const end = ownChild(t, child);
  const said = String((await once(child.stderr, "data"))[0]);
  const [, url] = /listening on (\S+)/.exec(said);
  return {
    password: /^password: (.+)$/m.exec(said)?.[1],
    async send(method, path, body, token) {
      const headers = { "content-type": "application/json", authorization: `Bearer ${token}` };
      return (await fetch(`${url}api/${path}`, { method, headers, body: JSON.stringify(body) })).json();
    },
    stop: async () => (await end())[0],
  };
}

test.serial("it serves until signalled, shows a password once, and makes a new one when asked", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "wicket-api-"));
  t.teardown(() => rmSync(folder, { recursive: true }));
  const first = await startSim(t, "--data", folder);
  const { token } = await first.send("POST", "session", { password: first.password });
  const cards = manyCards(300);
  t.deepEqual(await first.send("PUT", "cards", { cards }, token), { count: 300 });
  t.deepEqual((await first.send("GET", "cards", undefined, token)).cards, cards);
  t.is(await first.stop(), 0);

  const second = await startSim(t, "--data", folder);
  t.is(second.password, undefined);
  await second.stop();

  const third = await startSim(t, "--data", folder, "--new-password");
  t.not(third.password, first.password);
  t.is((await third.send("POST", "session", { password: third.password })).role, "admin");
  await third.stop();
});
