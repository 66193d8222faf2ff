/** A hub for a made-up club, in a temporary folder that goes when it stops. */

import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { makePrivateFolder } from "../../desk/files/disk.js";
import { Random } from "../../host-sim/random.js";
import type { HubOptions } from "../options.js";
import { ALL_STAFF } from "../roles.js";
import { addAccount } from "../staff/accounts.js";
import { hashPassword } from "../staff/passwords.js";
import { setupService } from "../staff/setup.js";
import { type RunningHub, startHub } from "../start.js";
import { fillClub, initClub } from "./club.js";
import { demoService } from "./service.js";
import { SimulatedSite } from "./simulated-site.js";

export interface RunningDemo extends RunningHub {
  /** New at each start. There is an account named after each role, and all have it. */
  password: string;
}

/** Its folder is made inside `parent`, so a site that is there stays as it is. */
export async function startDemo(
  options: Omit<HubOptions, "folder">,
  parent = tmpdir(),
): Promise<RunningDemo> {
  makePrivateFolder(parent);
  const folder = mkdtempSync(join(parent, "wicket-demo-"));
  let running: RunningHub | undefined;
  const close = async (): Promise<void> => {
    await running?.close();
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    const password = randomBytes(6).toString("hex");
    const hashing = hashPassword(password);
    initClub(folder);
    running = await startHub({
      ...options,
      folder,
      demo: true,
      brokerListen: { host: "127.0.0.1", port: 0 },
    });
    const { hub } = running;
    const hash = await hashing;
    for (const role of ALL_STAFF) addAccount(hub, role, role, hash);
    hub.service(setupService).code = undefined;
    const random = new Random(1);
    const site = new SimulatedSite(hub, fillClub(hub, random), random);
    hub.service(demoService).controls = site;
    await site.start();
    return { ...running, setupUrl: undefined, password, close };
  } catch (error) {
    await close();
    throw error;
  }
}
