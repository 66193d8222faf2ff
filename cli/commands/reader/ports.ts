import { readdirSync } from "node:fs";
import type { Command } from "commander";
import { messageOf } from "../../../src/check.js";
import { print, printable, tell } from "../../output.js";

interface PortInfo {
  path: string;
  manufacturer?: string;
  serialNumber?: string;
  vendorId?: string;
  productId?: string;
}

export function addPortsCommand(program: Command): void {
  program
    .command("ports")
    .description("list this computer's serial ports, without opening any")
    .option("--json", "print the result as JSON")
    .addHelpText("after", "\nUSB adapters come first.\n\nExample:\n  wicket ports")
    .action(async ({ json }: { json?: boolean }) => {
      const ports = await listPorts();
      ports.sort(
        (a, b) =>
          Number(!a.vendorId) - Number(!b.vendorId) || a.path.localeCompare(b.path, "en", { numeric: true }),
      );
      if (json) return print(JSON.stringify(ports));
      if (ports.length === 0) tell("No serial port was found; plug in the reader or its USB adapter.");
      for (const port of ports) print(describePort(port));
    });
}

function describePort({ path, manufacturer, serialNumber, vendorId, productId }: PortInfo): string {
  const facts = [path, vendorId && `USB ${vendorId}:${productId}`, manufacturer, serialNumber];
  return printable(facts.filter(Boolean).join("  "));
}

async function listPorts(): Promise<PortInfo[]> {
  // Native code, loaded only when it is wanted.
  const { SerialPort } = await import("serialport");
  try {
    return await SerialPort.list();
  } catch (error) {
    // On Linux the library needs udevadm, which containers and small systems lack.
    if (process.platform === "linux") {
      const names = readdirSync("/dev").filter((name) => /^tty(USB|ACM|AMA|S)\d+$/.test(name));
      return names.map((name) => ({ path: `/dev/${name}` }));
    }
    throw new Error(`cannot list the serial ports: ${messageOf(error)}; look for the device by hand`, {
      cause: error,
    });
  }
}
