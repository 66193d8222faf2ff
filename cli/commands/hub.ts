import { type Command, Option } from "commander";
import { integerBetween, parseAddress, repeated } from "../arguments.js";
import type { HubFlags } from "../hub/run.js";

const HELP = `
Without --site it uses the present folder if that is a site or empty, and otherwise ./wicket-site.
A --broker is mqtt://[USER@]HOST[:PORT][/PREFIX], or mqtts://. A USER's password comes from WICKET_MQTT_PASSWORD.

Examples:
  wicket hub --demo
  wicket hub --site club
  wicket hub --site club --listen 0.0.0.0:8470 --https`;

export function addHubCommand(program: Command): void {
  program
    .command("hub")
    .description("run a whole site from a browser: members, doors, tills and books")
    .option("--site <DIR>", "the site's folder; one that holds no site becomes one")
    .addOption(
      new Option("--listen <HOST:PORT>", "where to serve the console")
        .argParser(parseAddress)
        .default({ host: "127.0.0.1", port: 8470 }, "127.0.0.1:8470"),
    )
    .option("--broker <URL>", "use this MQTT broker in place of the embedded one")
    .addOption(
      new Option(
        "--broker-listen <HOST:PORT>",
        "where the embedded broker listens (default: as --listen, at port 1883)",
      )
        .argParser(parseAddress)
        .conflicts("broker"),
    )
    .addOption(
      new Option("--broker-tls [PORT]", "let the embedded broker speak TLS too, and give that to new boards")
        .preset("8883")
        .argParser(integerBetween(0, 65535))
        .conflicts("broker"),
    )
    .option("--broker-ca <FILE>", "for mqtts: the certificate that signed the broker's, as PEM")
    .addOption(
      new Option("--demo", "run a made-up site with simulated doors and tills; nothing is kept").conflicts([
        "broker",
        "brokerListen",
        "brokerTls",
        "backups",
        "recover",
      ]),
    )
    .option("--https", "serve HTTPS, with a certificate that the hub makes")
    .option("--cert <FILE>", "serve HTTPS with this certificate, as PEM")
    .option("--key <FILE>", "its key, unless that is in the same file")
    .option("--name <HOST>", "a further name by which browsers reach the hub", repeated(String))
    .option("--backups <DIR>", "where to keep the daily backups, in place of the site's folder")
    .option("--recover", "show a link that gives an admin a new password")
    .addOption(
      new Option(
        "--restore <FILE>",
        "put this backup, or the newest in this folder, in the site's place, and stop",
      ).conflicts("demo"),
    )
    .addHelpText("after", HELP)
    .action(async (flags: HubFlags) => (await import("../hub/run.js")).runHub(flags));
}
