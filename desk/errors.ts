/** The desk's errors. A message is one line: the problem, then the remedy. */

/** Remedies that depend on the interface. A caller may put its own words, such as a flag, in their place. */
const REMEDIES = {
  "choose-site": "choose the site's folder, or start a new site",
  "choose-output": "choose another place to write to",
  "choose-image-folder": "choose another folder",
  "allow-empty": "allow an empty list to do that",
  "every-door": "add a column of doors, merge the file, or allow every door for every card",
  "name-unit": "say which of the site's doors it is",
  "make-simulator-folder": "choose one that the simulator has made",
  "choose-simulator-folder": "choose one in which the simulator has run",
  "read-ledger-again": "check that the firmware has run, and read the ledger partition again",
  "export-again": "export the ledger again as JSON Lines",
  "separate-password": "give the password separately",
  "check-broker": "check the address, the certificate and the user's rights",
} as const;

export type Remedy = keyof typeof REMEDIES;

export class DeskError extends Error {
  /** The message without `remedy`. */
  readonly problem: string;
  readonly remedy: Remedy | undefined;

  constructor(problem: string, remedy?: Remedy) {
    super(remedy ? `${problem}; ${REMEDIES[remedy]}` : problem);
    this.problem = problem;
    this.remedy = remedy;
  }
}

/** The fault lies in what the user gave, so trying again will not help. */
export class InputError extends DeskError {
  override name = "InputError";
}
