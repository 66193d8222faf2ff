import type { Command } from "commander";
import { type PortInfo, listPorts } from "../../../desk/reader/ports.js";
import { printable } from "../../../desk/wording.js";
import { print, tell } from "../../output.js";

export function addPortsCommand(program: Command): void {
  program
    .command("ports")
    .description("list this computer's serial ports, without opening any")
    .option("--json", "print the result as JSON")
    .addHelpText("after", "\nUSB adapters come first.\n\nExample:\n  wicket ports")
    .action(async ({ json }: { json?: boolean }) => {
      const ports = await listPorts();
      if (json) return print(JSON.stringify(ports));
      if (ports.length === 0) tell("No serial port was found; plug in the reader or its USB adapter.");
      for (const port of ports) print(describePort(port));
    });
}

function describePort({ path, manufacturer, serialNumber, vendorId, productId }: PortInfo): string {
  const facts = [path, vendorId && `USB ${vendorId}:${productId}`, manufacturer, serialNumber];
  return printable(facts.filter(Boolean).join("  "));
}
