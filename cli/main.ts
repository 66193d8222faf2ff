#!/usr/bin/env node
import { HELP_COLUMNS } from "./help-pages.js";

/** The build defines this in the bundle, as JSON. */
declare const HELP_PAGES: string | undefined;

function renderedHelp(args: readonly string[]): string | undefined {
  if (typeof HELP_PAGES === "undefined" || !["--help", "-h"].includes(args[args.length - 1]))
    return undefined;
  if ((process.stdout.columns ?? HELP_COLUMNS) < HELP_COLUMNS) return undefined;
  return new Map<string, string>(JSON.parse(HELP_PAGES)).get(args.slice(0, -1).join(" "));
}

// EPIPE is no failure: a program that reads our output, such as head, has closed the pipe.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.stderr.write(`error: cannot write the output: ${error.message}\n`);
  process.exit(error.code === "EPIPE" ? 0 : 1);
});

const args = process.argv.slice(2);
const help = renderedHelp(args);
if (help) process.stdout.write(help);
else void import("./run-command.js").then(({ runCommand }) => runCommand(args));
