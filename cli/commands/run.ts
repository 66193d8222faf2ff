import type { Command } from "commander";
import { STEPS, StepError, runScenario } from "../../host-sim/scenario/scenario.js";
import { integerBetween } from "../arguments.js";
import { warn } from "../output.js";
import { eventPrinter } from "../sim/event-text.js";
import { stepHelp } from "../sim/live.js";
import { loadScenario } from "../sim/scenario-files.js";

export function addRunCommand(program: Command): void {
  program
    .command("run")
    .description("run a scenario: the firmware on the modelled ESP32, in virtual time")
    .argument("<SCENARIO>", "a text file with one step a line")
    .option("--json", "print each event as a line of JSON")
    .option("--seed <N>", "for noise, torn writes and the site key", integerBetween(0, 0xffffffff), 1)
    .option("--trace", "show each exchange with the reader, with keys masked")
    .addHelpText(
      "after",
      `\nSteps:\n${stepHelp(STEPS)}\n\nExample:\n  wicket run examples/scenarios/door.txt --trace`,
    )
    .action((path: string, { json, seed, trace }: { json?: boolean; seed: number; trace?: boolean }) => {
      const scenario = loadScenario(path);
      if (scenario.steps.length === 0) warn(["it has no steps"], path);
      try {
        runScenario(scenario, { seed, trace }, eventPrinter(json));
      } catch (error) {
        throw error instanceof StepError ? new Error(`${path}, ${error.message}`) : error;
      }
    });
}
