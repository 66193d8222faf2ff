/** Errors for bad calendar input: one line that names the cause and shows a right example. */

/** A kind of text that a person types. */
export interface TextForm {
  readonly name: string;
  readonly example: string;
  readonly maxLength: number;
}

/** `text` has passed `checkText`. Odd characters show as `?`, which also exposes a pasted dash or space. */
export function refusal(form: TextForm, text: string, cause: string): RangeError {
  const shown = text.replace(/[^ -~]/g, "?");
  return new RangeError(`${form.name} "${shown}": ${cause}; for example ${form.example}`);
}

/** Comes before any pattern, so that the work on any input is bounded. */
export function checkText(form: TextForm, value: unknown): void {
  if (typeof value === "string" && value.length <= form.maxLength) return;
  throw new RangeError(
    `${form.name} must be text of at most ${form.maxLength} characters; for example ${form.example}`,
  );
}
