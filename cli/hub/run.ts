/** What `wicket hub` does. It is apart from the command's definition, as the hub takes long to load. */

import { X509Certificate } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { isIPv4 } from "node:net";
import { createSecureContext } from "node:tls";
import { InputError } from "../../desk/errors.js";
import { readTextFile } from "../../desk/files/text.js";
import { shellWord } from "../../desk/site/esptool.js";
import { SITE_KEY_FILE } from "../../desk/site/key.js";
import { PLAN_FILE } from "../../desk/site/plan.js";
import { printable } from "../../desk/wording.js";
import { restoreBackup } from "../../hub/backup/restore.js";
import { stageOf } from "../../hub/backup/swap.js";
import { limitHeapGrowth } from "../../hub/heap.js";
import { isLoopback, machineNames } from "../../hub/http/origin.js";
import type { HubOptions, Tls } from "../../hub/options.js";
import { databasePath } from "../../hub/paths.js";
import { type RunningHub, startHub } from "../../hub/start.js";
import { messageOf } from "../../src/check.js";
import { formatInstant } from "../../src/time/dates.js";
import { print, tell, warn } from "../output.js";

export interface HubFlags extends Omit<HubOptions, "folder"> {
  site?: string;
  https?: boolean;
  cert?: string;
  key?: string;
  name?: string[];
  restore?: string;
}

const MAX_PEM_BYTES = 64 * 1024;

export async function runHub({ site, https, cert, key, name, restore, ...options }: HubFlags): Promise<void> {
  const folder = site ?? defaultFolder();
  if (restore !== undefined) {
    await restoreInto(folder, restore);
    return print(
      `\nNext, start it with your usual options, such as --listen:\n  wicket hub --site ${shellWord(folder)}`,
    );
  }
  if (key !== undefined && cert === undefined) throw new InputError("--key needs --cert");
  limitHeapGrowth();
  const tls = cert !== undefined ? readTls(cert, key) : https ? "own" : undefined;
  const log = (text: string): void => text.split("\n").forEach((line) => tell(printable(line)));
  const brokerCa = options.brokerCa && readTextFile(options.brokerCa, MAX_PEM_BYTES, "broker's certificate");
  const brokerPassword = process.env.WICKET_MQTT_PASSWORD;
  const given = { ...options, names: name, tls, log, brokerCa, brokerPassword } satisfies Partial<HubOptions>;
  // Before the start, so that an early Ctrl-C does not leave the demo's folder behind.
  const stopped = new Promise((resolve) =>
    process.once("SIGINT", resolve).once("SIGTERM", resolve).once("SIGHUP", resolve),
  );
  if (!options.demo) return serve({ ...given, folder }, stopped);
  const running = await startDemo(given, site);
  announce(running);
  await stopped;
  await running.close();
}

/** A restore that an admin asks for in the console stops the hub, and starts it again at the same address. */
async function serve(options: HubOptions, stopped: Promise<unknown>): Promise<void> {
  let onRestore!: (file: string) => void;
  const asked = new Promise<string>((resolve) => (onRestore = resolve));
  const running = await startHub({ ...options, onRestore });
  announce(running);
  const file = await Promise.race([stopped.then(() => undefined), asked]);
  await running.close();
  if (file === undefined) return;
  const restoreFault = await restoreInto(options.folder, file).then(() => undefined, messageOf);
  if (restoreFault) warn([restoreFault]);
  const port = options.listen.port || Number(new URL(running.url).port);
  return serve({ ...options, listen: { ...options.listen, port }, recover: false, restoreFault }, stopped);
}

async function startDemo(options: Omit<HubOptions, "folder">, parent?: string): Promise<RunningHub> {
  tell("Setting up a made-up club with three doors and two tills…");
  return (await import("../../hub/demo/demo.js")).startDemo(options, parent);
}

/** A site is not strewn among other files, which would also get into its backups. */
function defaultFolder(): string {
  const isSite = [
    PLAN_FILE,
    SITE_KEY_FILE,
    databasePath("."),
    stageOf(".", "checked"),
    stageOf(".", "placing"),
  ].some(existsSync);
  return isSite || readdirSync(".").every((name) => name.startsWith(".")) ? "." : "wicket-site";
}

async function restoreInto(folder: string, file: string): Promise<void> {
  const { madeAt, replaced, knowsLater } = await restoreBackup(file, folder);
  print(`Restored the backup of ${formatInstant(madeAt)}.`);
  if (replaced) print(`What it replaced is in ${replaced}; delete that when all is well.`);
  print(
    knowsLater
      ? "Staff and passwords are as before, and whatever was revoked, shut out or erased stays so."
      : "Nothing here says who has been shut out since, so the old passwords no longer work.\nThe hub will show a link for a new one, and then ask which doors and tills are still yours.",
  );
}

function readTls(certPath: string, keyPath = certPath): Tls {
  const tls = {
    cert: readTextFile(certPath, MAX_PEM_BYTES, "certificate"),
    key: readTextFile(keyPath, MAX_PEM_BYTES, "certificate's key"),
  };
  try {
    createSecureContext(tls);
    new X509Certificate(tls.cert);
    return tls;
  } catch (error) {
    throw new InputError(
      `--cert and --key need a certificate and its own key, as PEM without a passphrase (${messageOf(error)})`,
    );
  }
}

function announce({ hub, url, setupUrl, fingerprint, password }: RunningHub & { password?: string }): void {
  const { listen, tls } = hub.options;
  const lines = [`The hub is listening on ${url}`];
  if (listen.host === "0.0.0.0" || listen.host === "::") {
    for (const address of machineNames().filter((name) => isIPv4(name) && !isLoopback(name)))
      lines.push(`From other devices: ${url.replace("127.0.0.1", address)}`);
  }
  if (tls === "own")
    lines.push(`A browser asks once whether to trust its certificate. SHA-256: ${fingerprint}`);
  if (setupUrl)
    lines.push("Open this link to choose the admin's name and password. It works once:", `  ${setupUrl}`);
  if (password)
    lines.push(
      "Open it in a browser, and sign in:",
      "  Name:      admin (or treasurer, or desk)",
      `  Password:  ${password}`,
      "Ctrl-C stops the demo. Nothing of it is kept.",
    );
  print(lines.join("\n"));
  if (!tls && !isLoopback(listen.host)) warn(["passwords cross the network unencrypted; add --https"]);
}
