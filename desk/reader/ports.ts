import { readdirSync } from "node:fs";
import { platform } from "node:process";
import { messageOf } from "../../src/check.js";

export interface PortInfo {
  path: string;
  manufacturer?: string;
  serialNumber?: string;
  vendorId?: string;
  productId?: string;
}

/** This computer's serial ports, USB adapters first. None is opened. */
export async function listPorts(): Promise<PortInfo[]> {
  return (await findPorts()).sort(
    (a, b) =>
      Number(!a.vendorId) - Number(!b.vendorId) || a.path.localeCompare(b.path, "en", { numeric: true }),
  );
}

async function findPorts(): Promise<PortInfo[]> {
  // Native code, loaded only when it is wanted.
  const { SerialPort } = await import("serialport");
  try {
    return await SerialPort.list();
  } catch (error) {
    // On Linux the library needs udevadm, which containers and small systems lack.
    if (platform === "linux") {
      const names = readdirSync("/dev").filter((name) => /^tty(USB|ACM|AMA|S)\d+$/.test(name));
      return names.map((name) => ({ path: `/dev/${name}` }));
    }
    throw new Error(`cannot list the serial ports: ${messageOf(error)}; look for the device by hand`, {
      cause: error,
    });
  }
}
