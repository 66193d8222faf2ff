/** The firmware in mcsim, built with a network and with the engine's clock in 1970. */

import { randomBytes } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../../mqtt/loopback.js";
import { ROOT } from "./builds.js";

const MANIFEST = "build/test/with-port/manifest.json";

/** Of the HTTP server, once a unit has been booted. */
export let port;

/** The port is fixed when the app is built, so this writes a manifest with one that is free. */
async function choosePort() {
  const port = await freePort();
  mkdirSync(join(ROOT, MANIFEST, ".."), { recursive: true });
  const manifest = {
    include: join(ROOT, "manifest.json"),
    modules: { "clock-in-1970": join(ROOT, "test/moddable/support/clock-in-1970") },
    preload: "clock-in-1970",
    config: { httpPort: port },
  };
  writeFileSync(join(ROOT, MANIFEST), JSON.stringify(manifest));
  return port;
}

export async function launchWithNetwork(rig) {
  const unit = await rig.launch(MANIFEST);
  // The listener is open by the time that an operation is answered.
  await unit.feed.waitFor({ event: "boot" });
  await unit.call("getStatus");
  return unit;
}

export async function bootWithNetwork(rig) {
  port ??= await choosePort();
  writeFileSync(join(rig.folder, "data/random.seed"), randomBytes(16));
  await rig.startReader();
  return launchWithNetwork(rig);
}
