/** Finds the credentials for a unit on the network: in flags, in the environment, or by asking. */

import type { Command } from "commander";
import { UnitClient } from "../desk/client/unit-client.js";
import { askPassword, secretInFile } from "./secret.js";

const HOW_TO_SIGN_IN = "set WICKET_TOKEN or WICKET_PASSWORD, or use --token-file or --password-file";

export const SIGN_IN_HELP = `A unit's URL needs an admin's token or password: from --token-file, --password-file,
WICKET_TOKEN or WICKET_PASSWORD, or else it is asked for.`;

export interface SignInOptions {
  tokenFile?: string;
  passwordFile?: string;
}

export function addSignInOptions(command: Command): Command {
  return command
    .option("--token-file <FILE>", "for a unit: an API token, on the first line")
    .option("--password-file <FILE>", "for a unit: the admin's password, on the first line");
}

/** A file goes before the environment, and a token before a password. Signs out when the command ends. */
export async function signIn(address: string, options: SignInOptions): Promise<UnitClient> {
  const client = new UnitClient(address);
  const { WICKET_TOKEN, WICKET_PASSWORD } = process.env;
  const password = secretInFile(options.passwordFile);
  const token = secretInFile(options.tokenFile) ?? (password ? undefined : WICKET_TOKEN);
  if (token) client.useToken(token);
  else {
    await client.signIn(password || WICKET_PASSWORD || (await askPassword(client.name, HOW_TO_SIGN_IN)));
    process.once("beforeExit", () => client.signOut().catch(() => undefined));
  }
  return client;
}
