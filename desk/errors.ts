/** Wrong usage or input: exit 2. Any other error is a failure: exit 1. The message is one line, cause then remedy. */
export class InputError extends Error {
  override name = "InputError";
}
