/** The commands with which an installer sets up a site and a treasurer closes its books. */

import type { Command } from "commander";
import { addCollectCommand } from "./collect.js";
import { addImageCommand } from "./image.js";
import { addInitCommand } from "./init.js";
import { addKeysCommand } from "./keys.js";
import { addLedgerCommand } from "./ledger.js";
import { addListCommands } from "./list.js";
import { addReconcileCommand } from "./reconcile.js";
import { addUpdateCommand } from "./update.js";

export function addSiteCommands(program: Command): void {
  addInitCommand(program);
  addListCommands(program);
  addImageCommand(program);
  addKeysCommand(program);
  addUpdateCommand(program);
  addLedgerCommand(program);
  addCollectCommand(program);
  addReconcileCommand(program);
}
