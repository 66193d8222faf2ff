#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError } from "commander";
import { InputError } from "../desk/errors.js";
import { printable } from "../desk/wording.js";
import { addCardFileCommands } from "./commands/card-files.js";
import { addDemoCommand } from "./commands/demo.js";
import { addReaderSimCommand } from "./commands/reader-sim.js";
import { addReaderCommands } from "./commands/reader/index.js";
import { addRunCommand } from "./commands/run.js";
import { addSimCommand } from "./commands/sim.js";
import { addSiteCommands } from "./commands/site/index.js";
import { errorText } from "./error-text.js";
import { tell } from "./output.js";

const { version } = createRequire(import.meta.url)("wicket-mifare/package.json");

const program = new Command("wicket")
  .description("A door controller and offline till for MIFARE Classic cards: its simulator and desk tools.")
  .version(version)
  .exitOverride()
  .configureOutput({ outputError: (text) => tell(printable(text.trim())) })
  .addHelpText("after", "\nExit codes: 0 done, 1 failed, 2 wrong usage or input.\n\nExample:\n  wicket demo");

addDemoCommand(program);
addRunCommand(program);
addSimCommand(program);
addReaderSimCommand(program);
const card = program
  .command("card")
  .description("work with a card on a reader, or with its dump")
  .addHelpText("after", "\nExample:\n  wicket card uid --port /dev/ttyUSB0");
addCardFileCommands(card);
addReaderCommands(program, card);
addSiteCommands(program);

// EPIPE is no failure: a program that reads our output, such as head, has closed the pipe.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") tell(`error: cannot write the output: ${error.message}`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    tell(`error: ${errorText(error)}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
