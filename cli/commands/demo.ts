import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { runScenario } from "../../host-sim/scenario/scenario.js";
import { eventPrinter } from "../event-text.js";
import { Live } from "../live.js";
import { print } from "../output.js";
import { loadScenario } from "../scenario-files.js";

const DEMO = fileURLToPath(new URL("../../../examples/scenarios/demo.txt", import.meta.url));

export function addDemoCommand(program: Command): void {
  program
    .command("demo")
    .description("play a short demonstration; on a terminal, then take steps at a prompt")
    .addHelpText("after", "\nExample:\n  wicket demo")
    .action(async () => {
      let playing = true;
      const printEvent = eventPrinter(false);
      const world = runScenario(loadScenario(DEMO), {}, (event) => playing && printEvent(event));
      playing = false;
      if (!process.stdin.isTTY || !process.stdout.isTTY) return;
      print('\nThe same door now runs in real time. Try "tap alice", "enrol stranger", "button", or "help".');
      await new Live(world, {}).run();
    });
}
