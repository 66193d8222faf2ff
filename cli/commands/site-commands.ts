import type { Command } from "commander";

export function addSiteCommands(program: Command): void {
  void program;
}
