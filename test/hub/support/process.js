/** `wicket hub` as a process of its own. */

import { spawn } from "node:child_process";
import { ownChild } from "../../support/child.js";
import { MAIN } from "../../support/command.js";
import { Client } from "./client.js";
import { PASSWORD } from "./hub.js";
import { turnOf } from "./turns.js";

/** Resolves once it listens. `admin` is signed in, with the set-up link if there is one. */
export async function spawnHub(t, args, { cwd, env, ca, nodeArgs = [] } = {}) {
  await turnOf(t);
  const child = spawn(process.execPath, [...nodeArgs, MAIN, "hub", "--listen", "127.0.0.1:0", ...args], {
    cwd,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const end = ownChild(t, child);
  let said = "";
  const url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text) => {
        const match = /The hub is listening on (\S+)\n/.exec((said += text));
        if (match) resolve(match[1]);
      });
    }
    child.on("close", () => reject(new Error(`the hub said: ${said}`)));
  });
  const admin = Object.assign(new Client(url), { ca });
  const code = /\/setup#(\w+)/.exec(said)?.[1];
  await admin.post(code ? "/api/setup" : "/api/session", { code, name: "Ada", password: PASSWORD });
  return { url, admin, end, said: () => said };
}
