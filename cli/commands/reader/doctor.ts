import type { Command } from "commander";
import { examineReader } from "../../../desk/reader/doctor/examine.js";
import { describeReport } from "../../../desk/reader/doctor/report.js";
import { nodeTimers, serialOn } from "../../../host-sim/node/index.js";
import { Port } from "../../../host-sim/node/port.js";
import { integerBetween } from "../../arguments.js";
import { tell } from "../../output.js";
import { withProgress } from "../../progress.js";
import {
  type CardOptions,
  type KeyOptions,
  cardCommand,
  keyFrom,
  printResult,
  withKeyOptions,
} from "./options.js";

interface DoctorOptions extends CardOptions, KeyOptions {
  sector: number;
  write?: boolean;
}

const HELP = `
Lay a spare card on the reader, switch the reader off and on, and run this first. It beeps and blinks.
It leaves the reader's EEPROM and stored keys alone. The report holds no key, UID or card data.

Examples:
  wicket doctor --port /dev/ttyUSB0 --model rs232 > report.txt
  wicket doctor --port /dev/ttyUSB0 --write --sector 15`;

export function addDoctorCommand(program: Command): void {
  withKeyOptions(cardCommand(program, "doctor", "check a reader against what the firmware assumes", HELP))
    .option("--sector <N>", "the card's sector to try things on", integerBetween(1, 15), 1)
    .option("--write", "also write to two blocks of that sector, and put back what was there")
    .action((options: DoctorOptions) => examine(options, program.version()));
}

async function examine(options: DoctorOptions, version: string | undefined): Promise<void> {
  const { model, sector, write, wait: waitMs } = options;
  const host = {
    serial: serialOn(await Port.open(options.port)),
    timers: nodeTimers,
    nowMs: () => performance.now(),
  };
  const holdOn = (): void =>
    tell("Finishing, so that the card is left as it was. Ctrl-C again stops at once.");
  if (write) process.once("SIGINT", holdOn);
  const report = await withProgress("Examining the reader", (onProgress) =>
    examineReader(host, { model, sector, write, waitMs, key: keyFrom(options), onProgress }),
  ).finally(() => process.off("SIGINT", holdOn));
  const software = `wicket ${version}, Node ${process.version}, ${process.platform} ${process.arch}`;
  printResult(
    options,
    { software, ...report },
    [`Software: ${software}`, ...describeReport(report)].join("\n"),
  );
}
