/** The commands that work with a reader on a serial port. */

import type { Command } from "commander";
import { addBlockCommands } from "../reader/commands/blocks.js";
import { addDoctorCommand } from "../reader/commands/doctor.js";
import { addPortsCommand } from "../reader/commands/ports.js";
import { addRawCommand } from "../reader/commands/raw.js";
import { addSiteCardCommands } from "../reader/commands/site-cards.js";
import { addWholeCardCommands } from "../reader/commands/whole-card.js";

export function addReaderCommands(program: Command, card: Command): void {
  addBlockCommands(card);
  addWholeCardCommands(card);
  addSiteCardCommands(card);
  addPortsCommand(program);
  addRawCommand(program);
  addDoctorCommand(program);
}
