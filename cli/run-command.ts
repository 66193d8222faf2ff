import { CommanderError } from "commander";
import { InputError } from "../desk/errors.js";
import { errorText } from "./error-text.js";
import { tell } from "./output.js";
import { programFor } from "./program.js";

/** Sets the exit code of a failure, and otherwise leaves it to the command. */
export async function runCommand(args: readonly string[]): Promise<void> {
  try {
    await (await programFor(args)).parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else {
      tell(`error: ${errorText(error)}`);
      process.exitCode = error instanceof InputError ? 2 : 1;
    }
  }
}
