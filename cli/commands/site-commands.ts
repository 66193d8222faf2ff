/** The commands with which an installer sets up a site and a treasurer closes its books. */

import type { Command } from "commander";
import { addCollectCommand } from "./site-collect.js";
import { addLedgerCommand } from "./site-ledger.js";
import { addListCommands } from "./site-lists.js";
import { addReconcileCommand } from "./site-reconcile.js";
import { addImageCommand, addInitCommand } from "./site-setup.js";

export function addSiteCommands(program: Command): void {
  addInitCommand(program);
  addListCommands(program);
  addImageCommand(program);
  addLedgerCommand(program);
  addCollectCommand(program);
  addReconcileCommand(program);
}
