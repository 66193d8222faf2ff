import { X509Certificate } from "node:crypto";
import type { AddressInfo } from "node:net";
import { join, resolve } from "node:path";
import type { FastifyInstance } from "fastify";
import { InputError } from "../desk/errors.js";
import { makePrivateFolder } from "../desk/files/disk.js";
import { messageOf } from "../src/check.js";
import { JUST_RESTORED } from "./backup/review.js";
import { finishRestore } from "./backup/swap.js";
import { Database } from "./database/database.js";
import { withReserve } from "./database/disk-space.js";
import { lockFolder } from "./database/folder-lock.js";
import { migrate } from "./database/migrate.js";
import { ownCertificate } from "./http/certificate.js";
import { LOOPBACK_NAMES, machineNames } from "./http/origin.js";
import { createServer } from "./http/server.js";
import { Hub } from "./hub.js";
import { MIGRATIONS } from "./migrations/index.js";
import type { HubOptions } from "./options.js";
import { databasePath, hubFolder } from "./paths.js";
import { ROUTES } from "./routes.js";
import { SERVICES } from "./services.js";
import { Settings } from "./settings.js";
import { ensureSite } from "./site/new-site.js";
import { setupService } from "./staff/setup.js";

export interface RunningHub {
  hub: Hub;
  /** The console's address on this machine, without a slash at its end. */
  url: string;
  /** The link that makes the first admin, or recovers one. */
  setupUrl: string | undefined;
  /** Of the certificate, if it serves HTTPS. */
  fingerprint: string | undefined;
  close(): Promise<void>;
}

type Closers = (() => unknown)[];

export async function startHub(given: HubOptions): Promise<RunningHub> {
  const options = { ...given, folder: resolve(given.folder) };
  const { folder, names = [] } = options;
  const closers: Closers = [];
  const close = (): Promise<void> => closeAll(closers);
  try {
    makePrivateFolder(folder);
    closers.push(await lockFolder(folder));
    finishRestore(folder);
    if (ensureSite(folder)) options.log?.(`Started a new site in ${folder}`);
    makePrivateFolder(hubFolder(folder));
    const hub = await withReserve(join(hubFolder(folder), "reserve"), () => openHub(options));
    closers.push(
      () => hub.db.close(),
      () => hub.stopServices(),
    );

    const tls =
      options.tls === "own"
        ? ownCertificate(folder, [...LOOPBACK_NAMES, ...machineNames(), ...names], (line) => hub.log(line))
        : options.tls;
    const server = await createServer(hub, ROUTES, tls);
    closers.push(() => server.close());
    const url = await listen(server, options);
    const { code } = hub.service(setupService);
    const fingerprint = tls && new X509Certificate(tls.cert).fingerprint256;
    return { hub, url, setupUrl: code && `${url}/setup#${code}`, fingerprint, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function openHub(options: HubOptions): Promise<Hub> {
  const db = new Database(databasePath(options.folder));
  const closers: Closers = [() => db.close()];
  try {
    migrate(db, MIGRATIONS);
    const hub = new Hub(options, db, new Settings(db).get(JUST_RESTORED));
    closers.push(() => hub.stopServices());
    await hub.startServices(SERVICES);
    if (hub.restored) hub.settings.set(JUST_RESTORED, undefined);
    return hub;
  } catch (error) {
    await closeAll(closers);
    throw error;
  }
}

async function closeAll(closers: Closers): Promise<void> {
  for (const closer of closers.splice(0).reverse()) await closer();
}

async function listen(server: FastifyInstance, { listen: { host, port }, tls }: HubOptions): Promise<string> {
  try {
    await server.listen({ host, port });
  } catch (error) {
    throw new InputError(
      `cannot listen on ${host}:${port} (${messageOf(error)}); choose another with --listen`,
    );
  }
  const local = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  const bound = (server.server.address() as AddressInfo).port;
  return `${tls ? "https" : "http"}://${local.includes(":") ? `[${local}]` : local}:${bound}`;
}
