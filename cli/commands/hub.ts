import { once } from "node:events";
import { type Command, Option } from "commander";
import { printable } from "../../desk/wording.js";
import { parseAddress } from "../arguments.js";
import { print, tell } from "../output.js";

interface Options {
  site: string;
  listen: { host: string; port: number };
  broker?: string;
  demo?: boolean;
  recover?: boolean;
}

const HELP = `
Examples:
  wicket hub --demo
  wicket hub --site club`;

export function addHubCommand(program: Command): void {
  program
    .command("hub")
    .description("run a whole site from a browser: members, doors, tills and books")
    .option("--site <DIR>", "the site's folder; one that holds no site becomes one", ".")
    .addOption(
      new Option("--listen <HOST:PORT>", "where to serve the console")
        .argParser(parseAddress)
        .default({ host: "127.0.0.1", port: 8470 }, "127.0.0.1:8470"),
    )
    .option("--broker <URL>", "use this MQTT broker in place of the embedded one")
    .option("--demo", "run a made-up site with simulated doors and tills")
    .option("--recover", "show a link that gives an admin a new password")
    .addHelpText("after", HELP)
    .action(runHub);
}

async function runHub({ site, ...options }: Options): Promise<void> {
  const { startHub } = await import("../../hub/start.js");
  const stopped = Promise.race(["SIGINT", "SIGTERM"].map((signal) => once(process, signal)));
  const log = (text: string): void => text.split("\n").forEach((line) => tell(printable(line)));
  const { url, setupUrl, close } = await startHub({ ...options, folder: site, log });
  print(`The hub is listening on ${url}`);
  if (setupUrl)
    print(`Open this link to choose the admin's name and password. It works once:\n  ${setupUrl}`);
  await stopped;
  await close();
}
