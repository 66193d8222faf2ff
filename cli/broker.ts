/** Finds the credentials for a site's broker: in flags, in the environment, or by asking. */

import type { Command } from "commander";
import { InputError } from "../desk/errors.js";
import { readTextFile } from "../desk/files/text.js";
import { Broker, EXAMPLE_BROKER, parseBrokerAddress } from "../desk/mqtt/broker.js";
import { warn } from "./output.js";
import { askPassword, secretInFile } from "./secret.js";

const MAX_CA_BYTES = 1 << 20;
const HOW_TO_GIVE_PASSWORD = "set WICKET_MQTT_PASSWORD, or use --password-file";

export const BROKER_HELP = `BROKER is mqtt://[USER@]HOST[:PORT][/PREFIX], or mqtts:// for TLS. The prefix is "wicket" by default.
A user's password comes from --password-file or WICKET_MQTT_PASSWORD, or else it is asked for.`;

export interface BrokerFlags {
  passwordFile?: string;
  ca?: string;
}

export function addBrokerOptions(command: Command): Command {
  return command
    .argument("<BROKER>", `the site's broker, such as ${EXAMPLE_BROKER}`)
    .option("--password-file <FILE>", "the broker's password, on the first line")
    .option("--ca <FILE>", "for mqtts: the certificate that signed the broker's, in PEM");
}

export async function brokerAt(text: string, { passwordFile, ca }: BrokerFlags): Promise<Broker> {
  const address = parseBrokerAddress(text);
  const { name, secure, username } = address;
  if (ca !== undefined && !secure) throw new InputError("--ca is for TLS; give the broker as mqtts://");
  if (passwordFile !== undefined && !username)
    throw new InputError(`a password needs a user; give a broker like ${EXAMPLE_BROKER}`);
  const password = async (): Promise<string> =>
    secretInFile(passwordFile) ?? process.env.WICKET_MQTT_PASSWORD ?? askPassword(name, HOW_TO_GIVE_PASSWORD);
  return new Broker(address, {
    password: username ? await password() : undefined,
    ca: ca === undefined ? undefined : readTextFile(ca, MAX_CA_BYTES, "certificate"),
    onWarning: (warning) => warn([warning]),
  });
}
