/** The tree of commands. Each part is loaded only if it is asked for, as all of them take long to start. */

import { Command } from "commander";
import { printable } from "../desk/wording.js";
import { VERSION } from "../src/version.js";
import { tell } from "./output.js";

interface Part {
  parent?: "card";
  /** The commands that it adds. */
  names: readonly string[];
  load(): Promise<(parent: Command) => void>;
}

/** In the order of the help. */
const PARTS: readonly Part[] = [
  { names: ["demo"], load: async () => (await import("./commands/demo.js")).addDemoCommand },
  { names: ["hub"], load: async () => (await import("./commands/hub.js")).addHubCommand },
  { names: ["run"], load: async () => (await import("./commands/run.js")).addRunCommand },
  { names: ["sim"], load: async () => (await import("./commands/sim.js")).addSimCommand },
  { names: ["reader-sim"], load: async () => (await import("./commands/reader-sim.js")).addReaderSimCommand },
  {
    parent: "card",
    names: ["convert", "show"],
    load: async () => (await import("./commands/card-files.js")).addCardFileCommands,
  },
  {
    parent: "card",
    names: ["uid", "read", "write", "value"],
    load: async () => (await import("./commands/reader/blocks.js")).addBlockCommands,
  },
  {
    parent: "card",
    names: ["dump", "restore"],
    load: async () => (await import("./commands/reader/whole-card.js")).addWholeCardCommands,
  },
  {
    parent: "card",
    names: ["issue", "balance", "wipe"],
    load: async () => (await import("./commands/reader/site-cards.js")).addSiteCardCommands,
  },
  { names: ["ports"], load: async () => (await import("./commands/reader/ports.js")).addPortsCommand },
  { names: ["reader"], load: async () => (await import("./commands/reader/raw.js")).addRawCommand },
  { names: ["doctor"], load: async () => (await import("./commands/reader/doctor.js")).addDoctorCommand },
  { names: ["init"], load: async () => (await import("./commands/site/init.js")).addInitCommand },
  { names: ["list"], load: async () => (await import("./commands/site/list.js")).addListCommands },
  { names: ["image"], load: async () => (await import("./commands/site/image.js")).addImageCommand },
  { names: ["keys"], load: async () => (await import("./commands/site/keys.js")).addKeysCommand },
  { names: ["update"], load: async () => (await import("./commands/site/update.js")).addUpdateCommand },
  { names: ["ledger"], load: async () => (await import("./commands/site/ledger.js")).addLedgerCommand },
  { names: ["collect"], load: async () => (await import("./commands/site/collect.js")).addCollectCommand },
  {
    names: ["reconcile"],
    load: async () => (await import("./commands/site/reconcile.js")).addReconcileCommand,
  },
];

function addCardGroup(program: Command): Command {
  return program
    .command("card")
    .description("work with a card on a reader, or with its dump")
    .addHelpText("after", "\nExample:\n  wicket card uid --port /dev/ttyUSB0");
}

/** Has the command that `args` begin with, or every command if they name none. */
export async function programFor(args: readonly string[]): Promise<Command> {
  const program = new Command("wicket")
    .description("A door controller and offline till for MIFARE Classic cards: its simulator and desk tools.")
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (text) => tell(printable(text.trim())) })
    .addHelpText(
      "after",
      "\nExit codes: 0 done, 1 failed, 2 wrong usage or input.\n\nExample:\n  wicket demo",
    );
  const asked = PARTS.find(({ parent, names }) =>
    parent ? args[0] === parent && names.includes(args[1]) : names.includes(args[0]),
  );
  let card: Command | undefined;
  for (const { parent, load } of asked ? [asked] : PARTS)
    (await load())(parent ? (card ??= addCardGroup(program)) : program);
  return program;
}
