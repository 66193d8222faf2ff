import { unitSource } from "../desk/client/ledger-source.js";
import { openLedger, openLedgerStream } from "../desk/ledger/open.js";
import type { LedgerSource } from "../desk/ledger/source.js";
import { isUrl } from "../desk/url.js";
import { type SignInOptions, signIn } from "./sign-in.js";

/** The ledger that an argument names: a unit's URL, a path, or `-` for standard input. */
export async function ledgerNamed(argument: string, options: SignInOptions): Promise<LedgerSource> {
  if (isUrl(argument)) return unitSource(await signIn(argument, options));
  return argument === "-" ? openLedgerStream("standard input", process.stdin) : openLedger(argument);
}
