/** Each command's help, which the build renders once so that asking for it loads no command. */

import type { Command } from "commander";

/** The columns that Commander wraps at when the output is no terminal. */
export const HELP_COLUMNS = 80;

/** By the command's words, such as "card read"; the program's own is under "". */
export function renderHelpPages(command: Command, words: string[] = []): Record<string, string> {
  let page = "";
  command.configureOutput({ writeOut: (text) => (page += text), getOutHelpWidth: () => HELP_COLUMNS });
  command.outputHelp();
  const below = command.commands.map((it) => renderHelpPages(it, [...words, it.name()]));
  return Object.assign({ [words.join(" ")]: page }, ...below);
}
