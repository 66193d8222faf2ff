/** The commands that work with a reader on a serial port. */

import type { Command } from "commander";
import { addBlockCommands } from "./blocks.js";
import { addDoctorCommand } from "./doctor.js";
import { addPortsCommand } from "./ports.js";
import { addRawCommand } from "./raw.js";
import { addSiteCardCommands } from "./site-cards.js";
import { addWholeCardCommands } from "./whole-card.js";

export function addReaderCommands(program: Command, card: Command): void {
  addBlockCommands(card);
  addWholeCardCommands(card);
  addSiteCardCommands(card);
  addPortsCommand(program);
  addRawCommand(program);
  addDoctorCommand(program);
}
