/** `wicket sim` with both pages on loopback, for the tests of this folder. */

import { spawn } from "node:child_process";
import { once } from "node:events";
import { MAIN } from "../support/command.js";

export async function startSimulator() {
  const child = spawn(process.execPath, [MAIN, "sim", "--listen", "127.0.0.1:0", "--bench"], {
    stdio: ["pipe", "ignore", "pipe"],
  });
  const closed = once(child, "close");
  const said = String((await once(child.stderr, "data"))[0]);
  const [, adminUrl, password, benchUrl] =
    /listening on (\S+)\npassword: (\S+)\nbench on (\S+)/.exec(said) ?? [];
  if (!benchUrl) {
    child.kill();
    throw new Error(`the simulator said: ${said}`);
  }
  let token;

  async function send(url, method, body) {
    const headers = { "content-type": "application/json", authorization: `Bearer ${token}` };
    const reply = await (await fetch(url, { method, headers, body: JSON.stringify(body) })).json();
    if (reply.error) throw new Error(reply.error);
    return reply;
  }

  return {
    adminUrl,
    benchUrl,
    password,
    /** Steps with semicolons between them. Resolves when they have ended. */
    steps: (steps, snatch) =>
      send(`${benchUrl}order`, "POST", { steps: steps.replaceAll(";", "\n"), snatch }),
    async api(method, path, body) {
      token ??= (await send(`${adminUrl}api/session`, "POST", { password })).token;
      return send(`${adminUrl}api/${path}`, method, body);
    },
    /** Ends every session, this one's too. */
    async restart() {
      token = undefined;
      await this.steps("power cut; wait 2s");
    },
    stop: () => (child.kill(), closed),
  };
}
