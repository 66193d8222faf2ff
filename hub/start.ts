import type { AddressInfo } from "node:net";
import { resolve } from "node:path";
import type { FastifyInstance } from "fastify";
import { makePrivateFolder } from "../desk/files/disk.js";
import { messageOf } from "../src/check.js";
import { Database } from "./database/database.js";
import { lockFolder } from "./database/folder-lock.js";
import { migrate } from "./database/migrate.js";
import { createServer } from "./http/server.js";
import { Hub } from "./hub.js";
import { MIGRATIONS } from "./migrations/index.js";
import type { HubOptions } from "./options.js";
import { databasePath, hubFolder } from "./paths.js";
import { ROUTES } from "./routes.js";
import { SERVICES } from "./services.js";
import { ensureSite } from "./site/new-site.js";
import { setupService } from "./staff/setup.js";

export interface RunningHub {
  hub: Hub;
  /** The console's address on this machine, without a slash at its end. */
  url: string;
  /** The link that makes the first admin, or recovers one. */
  setupUrl: string | undefined;
  close(): Promise<void>;
}

export async function startHub(given: HubOptions): Promise<RunningHub> {
  const options = { ...given, folder: resolve(given.folder) };
  const { folder } = options;
  const closers: (() => unknown)[] = [];
  const close = async (): Promise<void> => {
    for (const closer of closers.splice(0).reverse()) await closer();
  };
  try {
    makePrivateFolder(folder);
    closers.push(await lockFolder(folder));
    if (ensureSite(folder)) options.log?.(`Started a new site in ${folder}`);
    makePrivateFolder(hubFolder(folder));
    const db = new Database(databasePath(folder));
    closers.push(() => db.close());
    migrate(db, MIGRATIONS);

    const hub = new Hub(options, db);
    closers.push(() => hub.stopServices());
    await hub.startServices(SERVICES);

    const server = await createServer(hub, ROUTES);
    closers.push(() => server.close());
    const url = await listen(server, options);
    const { code } = hub.service(setupService);
    return { hub, url, setupUrl: code && `${url}/setup#${code}`, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function listen(server: FastifyInstance, { listen: { host, port }, tls }: HubOptions): Promise<string> {
  try {
    await server.listen({ host, port });
  } catch (error) {
    throw new Error(`cannot listen on ${host}:${port} (${messageOf(error)}); choose another with --listen`, {
      cause: error,
    });
  }
  const local = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  const bound = (server.server.address() as AddressInfo).port;
  return `${tls ? "https" : "http"}://${local.includes(":") ? `[${local}]` : local}:${bound}`;
}
