import type { Command } from "commander";

export function addReaderCommands(program: Command, card: Command): void {
  void [program, card];
}
