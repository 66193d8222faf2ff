/** One hub a folder. The lock is a listening socket, so it ends with its process and needs no room on the disk. */

import { once } from "node:events";
import { rmSync, statSync } from "node:fs";
import { type Server, connect, createServer } from "node:net";
import { platform } from "node:process";

/** Returns the function that unlocks. */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  const { dev, ino } = statSync(folder, { bigint: true });
  const address = addressOf(`wicket-hub-${dev}-${ino}`);
  let server = await listenOn(address);
  if (!server && address.startsWith("/") && !(await answers(address))) {
    rmSync(address, { force: true });
    server = await listenOn(address);
  }
  if (!server) throw new Error(`another hub is using ${folder}; open its console, or stop it first`);
  const held = server.unref();
  return () => new Promise((resolve) => held.close(() => resolve()));
}

/** Only where a socket must be a file can a killed hub leave it behind. */
function addressOf(name: string): string {
  if (platform === "linux") return `\0${name}`;
  return platform === "win32" ? `\\\\.\\pipe\\${name}` : `/tmp/${name}`;
}

/** Undefined if the address is taken. */
async function listenOn(address: string): Promise<Server | undefined> {
  const server = createServer((socket) => socket.destroy()).listen(address);
  try {
    await once(server, "listening");
    return server;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EADDRINUSE") return undefined;
    throw error;
  }
}

function answers(address: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(address, () => resolve(Boolean(socket.destroy())));
    socket.on("error", () => resolve(false));
  });
}
