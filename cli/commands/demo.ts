import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { Bench } from "../../host-sim/node/bench/bench.js";
import { BenchServer } from "../../host-sim/node/bench/server.js";
import { LanBridge } from "../../host-sim/node/lan-bridge.js";
import { runScenario } from "../../host-sim/scenario/scenario.js";
import type { World } from "../../host-sim/world.js";
import { print } from "../output.js";
import { serveAdminPage, realNetwork } from "../sim/admin-page.js";
import { eventPrinter } from "../sim/event-text.js";
import { Live } from "../sim/live.js";
import { loadScenario } from "../sim/scenario-files.js";

const DEMO = fileURLToPath(new URL("../../../examples/scenarios/demo.txt", import.meta.url));

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .description(
      "play a short demonstration; on a terminal, then serve the bench and admin pages, and take steps",
    )
    .addHelpText("after", "\nExample:\n  wicket demo")
    .action(async () => {
      const staying = process.stdin.isTTY && process.stdout.isTTY;
      let playing = true;
      const printEvent = eventPrinter(false);
      const options = { network: staying ? realNetwork() : undefined };
      const world = runScenario(loadScenario(DEMO), options, (event) => playing && printEvent(event));
      playing = false;
      if (staying) await runLive(world);
    });
}

async function runLive(world: World): Promise<void> {
  const bridge = await LanBridge.open({ host: "127.0.0.1", port: 0 });
  const bench = await BenchServer.open(0);
  const live = new Live(world, {});
  try {
    const password = await serveAdminPage(live, bridge);
    bench.attach(new Bench(live, { url: bridge.url, password }));
    print(`
The same door now runs in real time.

  See it and handle it:  ${bench.url}
  Its admin page:        ${bridge.url}  password: ${password}

Or type here: "tap alice", "enrol stranger", "button", "help" or "quit".`);
    await live.run();
  } finally {
    live.pacer.stop();
    bridge.close();
    bench.close();
  }
}
