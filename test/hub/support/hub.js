/** A hub on a scratch site, with one of the staff signed in for each role. */

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { initSite } from "#desk/site/init";
import { accountNamed, addAccount } from "#hub/staff/accounts";
import { hashPassword } from "#hub/staff/passwords";
import { sessionsService } from "#hub/staff/sessions";
import { startHub } from "#hub/start";
import { eventually } from "../../support/eventually.js";
import { Client } from "./client.js";
import { turnOf } from "./turns.js";

export const PASSWORD = "correct horse battery";
export const STAFF_NAMES = { admin: "Ada", treasurer: "Theo", desk: "Dana" };
export const BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3";

let passwordHash;

/** Takes the hub's options, `prepare(folder)` to change the site before the start, and `staff: false` for none. */
export async function openHub(t, { prepare, staff = true, ...options } = {}) {
  await turnOf(t);
  const folder = mkdtempSync(join(tmpdir(), "wicket-hub-"));
  let running;
  t.teardown(async () => {
    await running?.close();
    rmSync(folder, { recursive: true, force: true });
  });
  initSite(folder, BERLIN, "EUR");
  await prepare?.(folder);

  let ahead = 0;
  const clock = { now: () => Date.now() / 1000 + ahead, advance: (seconds) => (ahead += seconds) };
  const logged = [];
  const log = (line) => logged.push(line);
  const listen = { host: "127.0.0.1", port: 0 };

  /** `whileStopped` may work on the folder. */
  async function restart(changes, whileStopped) {
    await running?.close();
    await whileStopped?.();
    running = await startHub({ folder, listen, now: clock.now, log, ...options, ...changes });
    const site = { ...running, folder, clock, logged, restart, nobody: new Client(running.url) };
    if (staff) for (const role of Object.keys(STAFF_NAMES)) site[role] = await signedIn(running, role);
    return site;
  }
  return restart();
}

/** As `prepare`: leaves it to the hub to make a site, which then has no units and no zone. */
export function withoutSite(folder) {
  rmSync(join(folder, "site.json"));
}

/** Opens the session directly, as a password takes long to check by design. */
async function signedIn({ hub, url }, role) {
  const hash = await (passwordHash ??= hashPassword(PASSWORD));
  const { id } = accountNamed(hub, STAFF_NAMES[role]) ?? addAccount(hub, STAFF_NAMES[role], role, hash);
  const sessions = hub.service(sessionsService);
  const client = new Client(url, sessions.open(id));
  return Object.assign(client, { id, signInAgain: () => (client.token = sessions.open(id)) });
}

/** As `eventually`, with the condition's text for its name. */
export const until = (condition, limitMs) => eventually(String(condition), condition, limitMs);
