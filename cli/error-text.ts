import { type Remedy, DeskError } from "../desk/errors.js";
import { printable } from "../desk/wording.js";
import { messageOf } from "../src/check.js";

/** The desk's remedies in terms of commands and flags. */
const REMEDIES: Readonly<Record<Remedy, string>> = {
  "choose-site": `give the site's folder with --site, or run "wicket init"`,
  "choose-output": "choose another --out",
  "choose-image-folder": "choose another with --out",
  "allow-empty": "add --allow-empty to do that",
  "every-door": 'add a column "doors", or --merge to keep the rights, or --every-door to end them',
  "name-unit": "give its name in site.json with --unit",
  "make-simulator-folder": 'make it with "wicket sim --data"',
  "choose-simulator-folder": 'name one in which "wicket sim --data" has run',
  "read-ledger-again":
    'check that the firmware has run, and read it with the line that "wicket image" prints',
  "export-again": "export the ledger again with --json",
  "separate-password": "use --password-file",
  "check-broker": "check the address, --ca and the user's rights",
};

export function errorText(error: unknown): string {
  const reworded =
    error instanceof DeskError && error.remedy && `${error.problem}; ${REMEDIES[error.remedy]}`;
  return printable(reworded || messageOf(error));
}
