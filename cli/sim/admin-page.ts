/** What a simulated unit needs to serve its admin page to real clients. */

import { randomBytes } from "node:crypto";
import type { LanOptions } from "../../host-sim/network/lan.js";
import type { LanBridge } from "../../host-sim/node/lan-bridge.js";
import { pageFiles } from "../../host-sim/node/pages.js";
import type { Routine } from "../../host-sim/routine.js";
import type { World } from "../../host-sim/world.js";
import type { Live } from "./live.js";

export function realNetwork(hostName?: string): LanOptions {
  return { hostName, asset: pageFiles("admin"), random: (count) => new Uint8Array(randomBytes(count)) };
}

function* ensurePassword(world: World, anew: boolean): Routine<string | undefined> {
  const { passwords } = yield* world.call<{ passwords: string[] }>("getAccess");
  if (passwords.includes("admin") && !anew) return undefined;
  const password = randomBytes(10).toString("hex");
  yield* world.call("setPassword", { role: "admin", password });
  return password;
}

/** Connects the bridge to the unit. Returns the admin password if it made a new one; the unit keeps only a hash. */
export async function serveAdminPage(
  live: Live,
  bridge: LanBridge,
  anew = false,
): Promise<string | undefined> {
  const { world, pacer } = live;
  const password = await live.play(ensurePassword(world, anew));
  if (world.lan) bridge.attach(world.lan, pacer);
  return password;
}
